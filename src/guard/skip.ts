import { parseBoolean } from "../config/keys.ts";
import { entriesFor, type Resolution } from "../config/model.ts";

const SKIP_KEY = "gitguard.skip";
export const SKIP_SETTING = `${SKIP_KEY}=true`;

/** In a file the setting would switch the guards off for good, so there it is ignored. */
export function isSkipped(config: Resolution): boolean {
  const given = entriesFor(config, SKIP_KEY).findLast(({ scope }) => scope === "command");
  return given !== undefined && parseBoolean(given.value) === true;
}

export const howToSkip = (what: "commit" | "push"): string =>
  `To let it through once, start it with: git -c ${SKIP_SETTING} ${what}`;
