import { Failure } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { ConfigFiles } from "#core/config/files.ts";
import { describeInclude, type Entry, type Include, isConditional, type Resolution } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { walkFolders } from "#core/git/find-repositories.ts";
import type { Machine } from "#core/git/installation.ts";
import { profileAt } from "../stored/store.ts";
import { outranks, type Rule, ruleOf } from "./rules.ts";
import { ANYWHERE, covers, describePlace, type Place, placeMatching, placesUnder, resolveAt } from "./sample-places.ts";

/** What the user asked for: that the settings in these files change, or come to apply under these rules. */
export interface IntendedReach {
  files: string[];
  rules: Rule[];
}

/** A setting that would change where the user did not ask for it. */
export interface Spill {
  place: Place;
  key: string;
  before: Entry | null;
  after: Entry | null;
  /** The rule that gives that place its email, and the email. */
  owner: { include: Include; email: string } | null;
}

const WATCHED =
  /^(user\.(email|name|signingkey)|core\.sshcommand|commit\.gpgsign|gpg\.format|credential\..*\.(username|helper))$/;
/** This many folders are enough for a folder of projects, and bound the wait for a whole disk. */
export const MOST_FOLDERS = 50_000;

/**
 * Returns the keys and accounts in effect as one text, so that two configs can be compared. The text is empty if the
 * config sets none.
 */
export function keysIn({ entries }: Pick<Resolution, "entries">): string {
  const watched = entries.filter(({ key }) => WATCHED.test(key) && key !== "user.name" && key !== "user.email");
  const inEffect = new Map(watched.map(({ key, value }) => [key, value]));
  return [...inEffect]
    .map(([key, value]) => `${key}=${value}`)
    .sort()
    .join("\n");
}

const outerRule = (entry: Entry | null): Include | undefined => entry?.via.find(({ condition }) => condition !== null);

export function realRepositories(machine: Machine, folder: string): Place[] {
  const places: Place[] = [];
  let visited = 0;
  for (const visit of walkFolders(machine, folder)) {
    if (++visited > MOST_FOLDERS) break;
    if (visit.kind === "repository") places.push({ folder: visit.folder, isReal: true });
  }
  return places;
}

/** A place for every rule, alone and together with those of other kinds, and the real repositories within reach. */
function placesToTry(plan: Plan, config: Resolution, { rules }: IntendedReach): Place[] {
  const { machine } = config;
  const conditional = config.includes.filter(({ condition }) => condition !== null);
  const distinct = [
    ...new Map(
      conditional.map((include) => [`${include.path} ${ruleOf(config, include)?.place ?? include.condition}`, include]),
    ).values(),
  ];
  const handWritten = distinct.filter(({ path }) => !profileAt(machine, path));
  const bases = [
    ANYWHERE,
    ...rules.flatMap(placesUnder),
    ...handWritten.flatMap((include) => placeMatching(config, include, ANYWHERE) ?? []),
  ];
  const madeUp = bases.flatMap((base) => [
    base,
    ...distinct.flatMap((include) => placeMatching(config, include, base) ?? []),
  ]);
  // Among profiles alone, rank decides, and the made-up places show all of it.
  const folders = handWritten.length > 0 ? rules.filter(({ kind }) => kind === "folder") : [];
  const real = [
    ...folders.flatMap(({ place }) => realRepositories(plan.real, place)),
    { folder: machine.cwd, isReal: true },
  ];
  return [...new Map([...real, ...madeUp].map((place) => [JSON.stringify(place), place])).values()];
}

/** Whether `include` is meant to win where both apply: it is the narrower one, or a remote rule against a folder. */
function mayBeat(config: Resolution, include: Include, other: Include): boolean {
  const isRemote = ({ condition }: Include): boolean => condition?.startsWith(REMOTE_KEYWORD) === true;
  const rule = ruleOf(config, include);
  const theirs = ruleOf(config, other);
  if (isRemote(include) && /^(gitdir|worktree)/.test(other.condition ?? "")) return true;
  if (rule && theirs && profileAt(config.machine, other.path)) return !outranks(theirs, rule);
  return covers(config, other, rule ? placesUnder(rule) : [placeMatching(config, include, ANYWHERE) ?? ANYWHERE]);
}

/** Looks at the config now. The function that it returns looks again, and lists what has changed beyond the intent. */
export function watchReach(plan: Plan, intent: IntendedReach): () => Spill[] {
  const { machine } = plan;
  const places = placesToTry(plan, resolveGlobal(machine), intent);
  const observe = (): Map<string, Entry>[] => {
    const files = new ConfigFiles(machine);
    return places.map(
      (place) =>
        new Map(
          resolveAt(machine, files, place)
            .entries.filter(({ key }) => WATCHED.test(key))
            .map((entry) => [entry.key, entry]),
        ),
    );
  };
  const isAsked = (entry: Entry | null): boolean =>
    intent.files.some((file) => entry?.file === file || entry?.via.some(({ path }) => path === file));
  const isMeant = (config: Resolution, { before, after, owner }: Spill): boolean => {
    const bringer = outerRule(after);
    if (isAsked(after)) {
      if (!owner || !bringer) return true;
      return mayBeat(config, bringer, owner.include);
    }
    if (!bringer) return false;
    // A profile, or a rule that a repair moves, may at last beat the plain setting that it was written to beat.
    const mayRevive = intent.rules.length === 0 || profileAt(machine, bringer.path) !== null;
    const wasPlain = before === null || !isConditional(before);
    return mayRevive && wasPlain;
  };
  const earlier = observe();

  return () => {
    const config = resolveGlobal(machine);
    return observe().flatMap((now, i) => {
      const place = places[i] ?? ANYWHERE;
      const then = earlier[i] ?? now;
      const emails = [now, then].map((seen) => seen.get("user.email") ?? null);
      const email = emails.find((entry) => outerRule(entry) && !isAsked(entry)) ?? null;
      const include = outerRule(email);
      const owner = include ? { include, email: email?.value ?? "" } : null;
      return [...new Set([...then.keys(), ...now.keys()])].flatMap((key): Spill[] => {
        const before = then.get(key) ?? null;
        const after = now.get(key) ?? null;
        if (before?.value === after?.value || isAsked(before)) return [];
        const change = { place, key, before, after, owner };
        return isMeant(config, change) ? [] : [change];
      });
    });
  };
}

export function refuseSpills(machine: Machine, spills: Spill[]): void {
  const spill =
    spills.find(({ key }) => key === "user.email") ?? spills.find(({ key, before }) => key !== "user.name" || before);
  if (!spill) return;
  const { place, key, before, after, owner } = spill;
  const shown = (entry: Entry | null): string => (entry ? `${entry.value} (${location(machine, entry)})` : "nothing");
  throw new Failure(
    "refused",
    `nothing was changed: this would also change ${key} for ${describePlace(machine, place)}.`,
    {
      details: [
        `It would go from ${shown(before)} to ${shown(after)}.`,
        ...(owner
          ? [`That place has its own rule, ${describeInclude(owner.include)} (${location(machine, owner.include)}).`]
          : []),
        key === "user.email"
          ? "Put the rules in order by hand, the widest first, and try again."
          : `Set ${key} in that rule's file too, or leave that place out, and try again.`,
      ],
      file: owner?.include.file,
      line: owner?.include.line,
    },
  );
}

export function withCheckedReach(plan: Plan, intent: IntendedReach, change: () => void): void {
  const spills = watchReach(plan, intent);
  change();
  refuseSpills(plan.machine, spills());
}
