import { absolute } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";
import { type Listed, listConfig } from "#core/git/listing.ts";
import { runGit } from "#core/git/run.ts";
import { ConfigFiles } from "./files.ts";
import type { Entry, Resolution, Scope } from "./model.ts";
import { resolve, resolveGlobal } from "./resolve.ts";

export interface CrossChecked extends Resolution {
  /** How our reading differed from Git's. The entries are then Git's, if it gave any. */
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

function compare(config: Resolution, listed: ReturnType<typeof listConfig>): CrossChecked {
  const { entries, problems, refusal } = config;
  if (!Array.isArray(listed)) {
    if (listed.timedOut)
      return { ...config, disagreement: "Git takes too long to read this config, so this is gitguard's own reading" };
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
    ? `gitguard and Git read the config differently, starting at ${differing.key}, so Git's values are shown`
    : "Git accepts config that gitguard rejects, so Git's values are shown";
  return { ...config, entries: adopt(config, listed), problems: [], disagreement };
}

const USUAL_SYSTEM_FILE = "/etc/gitconfig";
/** A system file that we have not seen yet might include a FIFO, on which Git would wait for ever. */
const HOPEFUL_TIMEOUT_MS = 2000;
/** Before 2.41, some include patterns take Git exponential time. */
const TIMEOUT_MS = 6000;

function resolveAndCompare(machine: Machine): CrossChecked {
  const files = new ConfigFiles(machine);
  const assuming = (file: string | null): Resolution =>
    resolve({ ...machine, git: { ...machine.git, systemFile: () => file } }, files);
  const systemFileIn = (entries: (Listed | Entry)[]): string | null =>
    entries.find(({ scope }) => scope === "system")?.file ?? null;

  // When all is well, Git's listing also tells where its system file is, which saves a process.
  const hopeful = assuming(USUAL_SYSTEM_FILE);
  const listed = hopeful.problems.length === 0 ? listConfig(machine, HOPEFUL_TIMEOUT_MS) : null;
  if (Array.isArray(listed)) {
    const file = systemFileIn(listed);
    return compare(
      file === systemFileIn(hopeful.entries) ? hopeful : assuming(file && absolute(machine, file)),
      listed,
    );
  }
  const config = resolve(machine, files);
  return config.problems.some(({ hazardous }) => hazardous)
    ? { ...config, disagreement: null }
    : compare(config, listConfig(machine, TIMEOUT_MS));
}

/** Git 3.0 refuses a bare repository by default. So does an earlier Git built with its changes, which no version shows. */
function refusedAsBare({ machine, files, repository }: Resolution): CrossChecked | null {
  if (!repository || repository.workTree) return null;
  if (!runGit(machine, ["rev-parse", "--git-dir"]).stderr.includes("safe.bareRepository")) return null;
  const cause = 'it is bare, and safe.bareRepository is "explicit" by default in this Git';
  const refusal = { kind: "bare", path: repository.gitDir, cause } as const;
  return { ...resolveGlobal(machine, files), refusal, disagreement: null };
}

/** Resolves the config, and checks the result against the installed Git, which has the last word. */
export function resolveCrossChecked(machine: Machine): CrossChecked {
  const config = resolveAndCompare(machine);
  return config.disagreement === null ? config : (refusedAsBare(config) ?? config);
}
