import { absolute } from "../base/paths.ts";
import { type Listed, listConfig } from "../git/listing.ts";
import type { Entry, Resolution, Scope } from "./model.ts";

export interface Verified extends Resolution {
  /** How our reading differed from Git's. The entries are then Git's. */
  disagreement: string | null;
}

const identify = ({ scope, key, value }: Listed | Entry): string => JSON.stringify([scope, key, value]);

/** Git's entries, with our line and include chain wherever we had the same entry. */
function adopt(config: Resolution, listed: Listed[]): Entry[] {
  const { machine, repository } = config;
  const ours = new Map(config.entries.map((entry) => [identify(entry), entry]));
  return listed.map((item) => {
    const file = item.file === null ? null : absolute(machine, item.file, repository?.workTree ?? machine.cwd);
    return (
      ours.get(identify(item)) ?? { ...item, scope: item.scope as Scope, file, line: null, via: [], section: null }
    );
  });
}

/** Checks a resolution against the installed Git, which has the last word. */
export function verify(config: Resolution): Verified {
  const { entries, problems, refusal } = config;
  if (problems.some((problem) => problem.hazardous)) return { ...config, disagreement: null };
  const listed = listConfig(config.machine);
  if (!Array.isArray(listed)) {
    if (problems.length > 0 || refusal?.kind === "broken") return { ...config, disagreement: null };
    return {
      ...config,
      problems: [{ kind: "unreadable", cause: listed.complaint, file: null, line: null }],
      disagreement: "Git rejects config that gitguard accepts",
    };
  }
  const same = (item: Listed, i: number): boolean =>
    item.key === entries[i]?.key && item.value === entries[i].value && item.scope === entries[i].scope;
  const first = listed.findIndex((item, i) => !same(item, i));
  const differing = listed[first] ?? entries[listed.length];
  if (!differing && problems.length === 0) return { ...config, disagreement: null };
  const disagreement = differing
    ? `gitguard and Git read the config differently, starting at ${differing.key}`
    : "Git accepts config that gitguard rejects";
  return { ...config, entries: adopt(config, listed), problems: [], disagreement };
}
