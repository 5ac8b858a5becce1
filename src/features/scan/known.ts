import { listIfPossible } from "#core/base/file-system.ts";
import { child, dirname } from "#core/base/paths.ts";
import { type JournalEntry, readableEntries } from "#core/changes/journal.ts";
import type { Plan } from "#core/changes/plan.ts";
import { bytesOf, type FileChange } from "#core/changes/state.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { parseConfig } from "#core/config/parse.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { homeOf } from "#core/git/repository.ts";
import { TELLTALE_SCRIPT } from "#features/hooks/guard-scripts.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { realRepositories } from "#model/profiles/rules/reach.ts";
import { ruleOf } from "#model/profiles/rules/rules.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import { Scanner } from "./scan.ts";

/** An email is null where none is set. */
export interface EmailChange {
  path: string;
  from: string | null;
  to: string | null;
}

/** Returns the Git folders that the journal shows being guarded. They may lie anywhere. */
export function guardedEarlier(journal: JournalEntry[]): Set<string> {
  const scripts = journal.flatMap(({ files }) =>
    files.filter(({ path, after }) => path.endsWith(TELLTALE_SCRIPT) && after.kind === "file"),
  );
  return new Set(scripts.map(({ path }) => path.slice(0, -TELLTALE_SCRIPT.length)));
}

const DECIDES_EMAIL = /^((user|author|committer)\.email|user\.useconfigonly|include(if\..*)?\.path|remote\..*\.url)$/s;

const emailSettings = (entries: Pick<Entry, "key" | "value">[]): string =>
  JSON.stringify(entries.filter(({ key }) => DECIDES_EMAIL.test(key)).map(({ key, value }) => [key, value]));

/** A file in a Git folder reaches only the repository that the user has named. */
function bearsOnEmail({ fs }: Plan["real"], { path, before, after }: FileChange): boolean {
  if (path.includes("/.git/") || fs.stat(child(dirname(path), "HEAD")).kind !== "missing") return false;
  return emailSettings(parseConfig(bytesOf(before)).entries) !== emailSettings(parseConfig(bytesOf(after)).entries);
}

/** A plan that only adds a profile for some folders cannot reach those of the others, so they are not read. */
function profileFolders({ real, machine, files }: Plan): Set<string> {
  const [was, is] = [resolveGlobal(real), resolveGlobal(machine)];
  const rules = [...was.includes, ...is.includes].filter(({ path }) => profileAt(real, path));
  const folders = rules.filter((include) => ruleOf(is, include)?.kind === "folder");
  const added = folders.filter(({ path }) => real.fs.stat(path).kind === "missing");
  const rest = is.entries.filter((entry) => !added.some((include) => include.entry === entry));
  const editsProfile = files.some(({ path, before }) => before.kind !== "absent" && profileAt(real, path));
  const onlyAdds = added.length > 0 && !editsProfile && emailSettings(was.entries) === emailSettings(rest);
  return new Set((onlyAdds ? added : folders).flatMap((include) => ruleOf(is, include)?.place ?? []));
}

export function knownRepositories(plan: Plan): Set<string> {
  const { real } = plan;
  const current = [resolve(real).repository].filter((repository) => repository !== null).map(homeOf);
  const beside = current.map(dirname).flatMap((up) => listIfPossible(real.fs, up).map(({ name }) => child(up, name)));
  const ruled = [...profileFolders(plan)].flatMap((place) => realRepositories(real, place).map(({ folder }) => folder));
  const guarded = [...guardedEarlier(readableEntries(real))].map((gitDir) => gitDir.replace(/\/\.git$/, ""));
  return new Set([...current, ...beside, ...ruled, ...guarded].filter((path) => real.fs.stat(path).kind !== "file"));
}

function emailIn(config: Resolution): string | null {
  const { value, from } = configuredIdentity(config).author.email;
  return from === "auto" ? null : value || null;
}

/** Lists the repositories that gitguard knows, and that the plan would give another email. */
export function emailChanges(plan: Plan): EmailChange[] {
  if (!plan.files.some((file) => bearsOnEmail(plan.real, file))) return [];
  const [now, later] = [new Scanner(plan.real), new Scanner(plan.machine)];
  const changes = new Map<string, EmailChange>();
  for (const folder of knownRepositories(plan)) {
    const before = now.resolve(folder);
    // Where Git cannot read the config, the email is unknown.
    if (!before.repository || before.problems.length > 0) continue;
    const after = later.resolve(folder);
    const change = { path: homeOf(before.repository), from: emailIn(before), to: emailIn(after) };
    if (after.problems.length === 0 && change.from !== change.to) changes.set(before.repository.gitDir, change);
  }
  return [...changes.values()];
}
