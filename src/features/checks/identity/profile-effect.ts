import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { ConfigFiles } from "#core/config/files.ts";
import { type Resolution, valueFor, winner } from "#core/config/model.ts";
import { resolve, resolveGlobal, resolveNewClone } from "#core/config/resolve.ts";
import { standingIn, walkFolders } from "#core/git/find-repositories.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { valueInNewClone } from "#core/git/probe.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import { MOST_FOLDERS } from "#model/profiles/rules/reach.ts";
import { describeRule, type Rule } from "#model/profiles/rules/rules.ts";
import { placesUnder } from "#model/profiles/rules/sample-places.ts";
import { emailOf, type Profile, profileAt } from "#model/profiles/stored/store.ts";
import { profileAccountFindings } from "../account/account-checks.ts";
import { profileKeyMissing } from "../account/key-missing.ts";
import { profileKeyBeaten } from "../account/ssh.ts";
import { type Finding, finding, seenFromOutside, worstFirst } from "../finding.ts";
import { includeFolder } from "../includes/folder.ts";
import { identityLocalOverride } from "./local-override.ts";
import { identityEnv } from "./variables.ts";

function notApplied(machine: Machine, profile: Profile, rule: Rule, email: string | null): Finding[] {
  if (email === emailOf(profile)) return [];
  const message = `A new clone under ${describeRule(machine, rule)} would get ${email ?? "no email"}, not this profile's.`;
  return [
    finding(
      "profile-not-applied",
      "warning",
      null,
      message,
      remedy("See why, inside one", "gitguard whoami --explain"),
    ),
  ];
}

/** Git layers a deeper profile over the outer one, rather than replacing it. */
function inherited(clone: Resolution, profile: Profile): Finding[] {
  return ["core.sshCommand", "user.signingKey"].flatMap((key) => {
    const entry = winner(clone, key);
    const owner = entry?.file && profileAt(clone.machine, entry.file);
    if (!owner || owner === profile.name) return [];
    return [
      finding(
        "profile-inherits",
        "info",
        entry,
        `${profile.name} sets no ${key}, so it gets the one of the profile ${owner} around it.`,
      ),
    ];
  });
}

function repositoriesThatDiffer(machine: Machine, folder: string): Finding[] {
  const files = new ConfigFiles(machine);
  const findings: Finding[] = [];
  let visited = 0;
  for (const { folder: path, kind } of walkFolders(machine, folder)) {
    if (++visited > MOST_FOLDERS) {
      const fix = remedy("Check them all", ["gitguard", "scan", { path: folder }]);
      return [
        ...findings,
        finding(
          "folder-unreadable",
          "info",
          null,
          `${tilde(machine, folder)} is too large to search now for repositories that override the profile.`,
          fix,
        ),
      ];
    }
    if (kind !== "repository") continue;
    const config = resolve(standingIn(machine, path), files.forRepository());
    if (config.problems.length > 0) continue;
    const subject = { config, identity: resolveIdentity(config) };
    const shown = tilde(machine, path);
    for (const found of [
      ...identityLocalOverride(subject),
      ...includeFolder(subject),
      ...profileKeyBeaten({ config }),
    ]) {
      findings.push({ ...seenFromOutside(found, path), message: `In ${shown}: ${found.message}` });
    }
  }
  return findings;
}

function checkFolder(machine: Machine, profile: Profile, rule: Rule): Finding[] {
  const clone = resolveNewClone(machine, rule.place);
  const subject = { config: clone, identity: resolveIdentity(clone) };
  const answer = valueInNewClone(machine, { folder: rule.place }, "user.email");
  // If Git cannot be asked, the resolver's answer has to do.
  const email = answer.kind === "asked" ? answer.value : valueFor(clone, "user.email");
  return [
    ...notApplied(machine, profile, rule, email),
    ...identityEnv(subject),
    // A global author.email beats any user.email. The usual fix is for one repository, and there is none yet.
    ...identityLocalOverride(subject).map((found) => ({
      ...found,
      message: `${found.message} Remove that line.`,
      fix: null,
    })),
    ...inherited(clone, profile),
    ...repositoriesThatDiffer(machine, rule.place),
  ];
}

function checkRemote(machine: Machine, profile: Profile, rule: Rule): Finding[] {
  if (!machine.git.has("hasconfig")) {
    return [
      finding(
        "profile-remote-limits",
        "warning",
        null,
        `A remote rule ${needsNewerGit(machine, "hasconfig")}, which ignores it. Upgrade Git, or give the profile a folder.`,
      ),
    ];
  }
  const answer = valueInNewClone(machine, { url: placesUnder(rule)[0]?.url ?? "" }, "user.email");
  const note = "Clients built on libgit2 ignore remote rules. If you commit with one, give the profile a folder too.";
  const unapplied = answer.kind === "asked" ? notApplied(machine, profile, rule, answer.value) : [];
  return [...unapplied, finding("profile-remote-limits", "info", null, note)];
}

/** Checks, after a profile is written, whether Git applies it and what still beats it. */
export function profileEffect(machine: Machine, profile: Profile): Finding[] {
  const keys = profileKeyMissing(machine, profile);
  return worstFirst([
    ...keys,
    // doctor looks at every profile only when it stands outside a repository.
    ...profileAccountFindings(resolveGlobal(machine), profile).map((item) =>
      resolve(machine).repository ? seenFromOutside(item, "/") : item,
    ),
    ...profile.rules.flatMap((rule) => (rule.kind === "folder" ? checkFolder : checkRemote)(machine, profile, rule)),
  ]);
}
