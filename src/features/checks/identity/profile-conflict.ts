import { listed } from "#core/base/text.ts";
import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { winner } from "#core/config/model.ts";
import { EXPECTED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { claimantOf, pinRemedy, profileByFolder } from "#model/profiles/emails/claims.ts";
import { activeProfile, isPinned } from "#model/profiles/emails/expected.ts";
import { readRemotes } from "#model/repo/remotes.ts";
import { type Finding, finding, type Subject } from "../finding.ts";

/** A remote rule applies as soon as any one remote matches, so adding a remote can change the email unnoticed. */
export function profileConflict({ config }: Pick<Subject, "config">): Finding[] {
  const active = activeProfile(config);
  const hasRemoteRule = config.includes.some(
    ({ matched, condition }) => matched && condition?.startsWith(REMOTE_KEYWORD),
  );
  if (!active || !hasRemoteRule || isPinned(config) || winner(config, EXPECTED_EMAIL_KEY)) return [];
  const byFolder = profileByFolder(config);
  const owners = [...readRemotes(config).values()].flatMap(({ name, url }) => {
    const claimant = claimantOf(
      config,
      url.flatMap(({ value }) => value ?? []),
    );
    const profile = claimant ?? byFolder;
    return profile && url.length > 0 ? [{ profile, why: claimant ? `the remote ${name}` : "its folder" }] : [];
  });
  const profiles = [...new Set(owners.map(({ profile }) => profile))];
  const activeLast = [...profiles.filter((profile) => profile !== active), active];
  const [first, ...others] = activeLast;
  if (profiles.length < 2 || !first) return [];
  const claims = profiles.map((profile) => `${profile} (by ${owners.find((owner) => owner.profile === profile)?.why})`);
  const message = `This repository belongs to the profiles ${listed(claims)}. Commits get the email of ${active}.`;
  return [
    { ...finding("profile-conflict", "warning", null, message, pinRemedy(first)), alternatives: others.map(pinRemedy) },
  ];
}
