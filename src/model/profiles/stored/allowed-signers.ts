import { isAbsolute, tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { setValue } from "#core/config/edit.ts";
import { expandPath } from "#core/config/expand.ts";
import { valueFor } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { addSigner, mayAddSigner, SIGNERS_KEY } from "#model/account/allowed-signers.ts";
import { signingPublicKey } from "#model/account/signing-keys.ts";
import { besideProfile, emailOf, type Profile } from "./store.ts";

export const signersFileOf = (profileFile: string): string => besideProfile(profileFile, ".allowed_signers");

/** Lets `git log --show-signature` verify the profile's own SSH signatures. A list that the user keeps already is added to. */
export function trustOwnKey(plan: Plan, profile: Profile): void {
  const { machine } = plan;
  const own = signersFileOf(profile.file);
  const key =
    valueFor(profile, "gpg.format") === "ssh"
      ? signingPublicKey(machine, valueFor(profile, "user.signingKey") ?? "")
      : null;
  const email = emailOf(profile);
  if (!key || !email) return;
  const named = valueFor(profile, SIGNERS_KEY) ?? valueFor(resolveGlobal(machine), SIGNERS_KEY);
  const theirs = named && expandPath(machine, named);
  // A relative path names a file in each repository, and a file that cannot be written is for the user to complete.
  if (!theirs) {
    addSigner(plan, own, email, key);
    plan.editConfig(profile.file, (text) => setValue(text, SIGNERS_KEY, tilde(machine, own)));
  } else if (isAbsolute(machine, theirs) && mayAddSigner(plan.real, theirs)) addSigner(plan, theirs, email, key);
}
