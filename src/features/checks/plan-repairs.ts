import { Failure } from "#core/base/failure.ts";
import type { Plan } from "#core/changes/plan.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolve, resolveFile } from "#core/config/resolve.ts";
import type { Launcher } from "#features/hooks/guard-scripts.ts";
import { withCheckedReach } from "#model/profiles/rules/reach.ts";
import { newDestinations } from "#model/remotes/reach.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { repoOf } from "#model/repo/repo.ts";
import type { Finding, Repair } from "./finding.ts";
import { inspectAll } from "./inspect.ts";

export interface Repaired {
  done: string[];
  failed: Failure[];
  /** The repairs that nobody was asked about, and that have more than one answer. */
  undecided: string[];
}

/** Where repairs are looked for, and by which checks. */
interface Site {
  /** Reads the config there, as the plan has left it so far. */
  read(): Resolution;
  inspect(config: Resolution): { findings: Finding[] };
}

class WouldRedirect extends Failure {}

const STEERS_A_PUSH = /^(push\.(default|autosetupremote)$|remote\.|url\.|branch\..*\.)/s;

/** An include reaches other repositories too, where its effect on pushes cannot be worked out from here. */
function refuseToSteer(config: Resolution, files: string[]): void {
  const isNew = (file: string): boolean => !config.entries.some((entry) => entry.file === file);
  const entries = files.filter(isNew).flatMap((file) => resolveFile(config, file).entries);
  const steering = entries.find(({ key }) => STEERS_A_PUSH.test(key));
  if (steering)
    throw new WouldRedirect("refused", `that also brings in ${steering.key}, which can change where pushes go`);
}

/** Moving an include, or changing push.default, can also change where a plain push goes. */
function refuseToRedirect(before: Resolution, after: Resolution): void {
  const [was, is] = [repoOf(before), repoOf(after)];
  if (!was || !is || before.problems.length > 0) return;
  const [gained] = newDestinations(was, is);
  if (gained)
    throw new WouldRedirect(
      "refused",
      `a plain "git push" of ${gained.branch} would then go to ${targetName(gained.url, gained.ref)}`,
    );
}

export function repairsIn(findings: Finding[]): Repair[] {
  return [...new Map(findings.flatMap(({ repair }) => (repair ? [[repair.title, repair] as const] : []))).values()];
}

/**
 * Plans one repair at a time, and looks again after each: fixing one fault can uncover the next, as when a UTF-16
 * file turns out to hold a misspelt include. Titles hold line numbers, which move, so a choice is known by its words.
 */
export function planRepairs(
  plan: Plan,
  launcher: Launcher,
  choices: ReadonlyMap<string, boolean>,
  site: Site = { read: () => resolve(plan.machine), inspect: inspectAll },
): Repaired {
  const words = (title: string): string => title.replace(/:\d+/g, "");
  const chosen = new Map([...choices].map(([title, yes]) => [words(title), yes]));
  const repaired: Repaired = { done: [], failed: [], undecided: [] };
  const tried = new Set<string>();
  while (true) {
    const before = site.read();
    const pending = repairsIn(site.inspect(before).findings).filter(({ title }) => !tried.has(title));
    const repair = pending.find(({ title, certain }) => chosen.get(words(title)) ?? certain);
    const isUnasked = ({ title }: Repair): boolean => !chosen.has(words(title));
    if (!repair) {
      repaired.undecided.push(...pending.filter(isUnasked).map(({ title }) => title));
      return repaired;
    }
    tried.add(repair.title);
    const outcome = plan.attempt(() => {
      if (isUnasked(repair)) refuseToSteer(before, repair.reaches ?? []);
      const apply = (): void => repair.apply(plan, launcher);
      if (repair.reaches) withCheckedReach(plan, { files: repair.reaches, rules: [] }, apply);
      else apply();
      if (isUnasked(repair) && !repair.provesDestination) refuseToRedirect(before, site.read());
    });
    if (outcome instanceof WouldRedirect) repaired.undecided.push(`${repair.title}: ${outcome.message}`);
    else if (outcome instanceof Failure) repaired.failed.push(outcome);
    else repaired.done.push(repair.title);
  }
}
