import { Plan } from "#core/changes/plan.ts";
import type { Resolution } from "#core/config/model.ts";
import { remoteUrlsIn } from "#core/config/walk.ts";
import { emailLimits } from "#model/policy/email-limits.ts";
import { urlBarringRemoteRules } from "#model/profiles/emails/own-emails.ts";
import { normalizeRemote, ownerOf } from "#model/profiles/rules/remotes.ts";
import type { Rule } from "#model/profiles/rules/rules.ts";
import type { Repo } from "#model/repo/repo.ts";
import { knownRepositories } from "./known.ts";
import { Scanner } from "./scan.ts";

/** The rule for this one repository on its server, however it is cloned. */
const exactly = (url: string): Rule => ({ kind: "remote", place: normalizeRemote(url) });

/**
 * The rule that covers this project: one for its owner, unless that would reach a known repository of theirs which is not
 * held to the same patterns. That owner may be the user, whose fork this is. Returns null where only a pin can do it.
 */
export function ruleForProject(repo: Repo): Rule | null {
  const { config, machine } = repo;
  const url = repo.projectRemotes[0]?.url[0]?.value ?? "";
  const owner = ownerOf(url);
  if (!owner || !machine.git.has("hasconfig") || urlBarringRemoteRules(config)) return null;
  const scanner = new Scanner(machine);
  const patternsOf = (other: Resolution): string =>
    JSON.stringify(
      emailLimits(other)
        .patternLists.flat()
        .map(({ value }) => value),
    );
  const isOtherProject = (other: Resolution): boolean =>
    remoteUrlsIn(other.entries).some((one) => ownerOf(one) === owner) && patternsOf(other) !== patternsOf(config);
  const reachesOthers = [...knownRepositories(new Plan(machine))].some((folder) =>
    isOtherProject(scanner.resolve(folder)),
  );
  return reachesOthers ? exactly(url) : { kind: "remote", place: owner };
}
