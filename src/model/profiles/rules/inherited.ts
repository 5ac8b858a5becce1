import {
  type Entry,
  entriesFor,
  type Include,
  isConditional,
  isRepositoryScope,
  type Resolution,
} from "#core/config/model.ts";
import type { Rule } from "./rules.ts";
import { ANYWHERE, type Place, placesUnder, resolveAt } from "./sample-places.ts";

/** The innermost conditional include through which an entry is read. */
export function ruleBehind(entry: Entry | null | undefined): Include | null {
  return entry?.via.findLast(({ condition }) => condition !== null) ?? null;
}

export const lastRuledEmail = (config: Pick<Resolution, "entries">): Entry | undefined =>
  entriesFor(config, "user.email").findLast(isConditional);

/** A profile with no rule is for pinning, in any repository. */
export const placeUnder = (rule: Rule | undefined): Place => (rule && placesUnder(rule)[0]) ?? ANYWHERE;

/** The user's settings for a repository in that place, as they would be without the included files that `isLeftOut` picks. */
export function settingsBeneath(
  { machine, files }: Resolution,
  place: Place,
  isLeftOut: (path: string) => boolean,
): Pick<Resolution, "entries"> {
  const isPersonal = ({ scope }: Entry): boolean => !isRepositoryScope(scope) && scope !== "command";
  const { entries } = resolveAt(machine, files, place);
  return { entries: entries.filter((entry) => isPersonal(entry) && !entry.via.some(({ path }) => isLeftOut(path))) };
}
