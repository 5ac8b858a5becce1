import { oncePer } from "#core/base/once.ts";
import { isAbsolute, tilde } from "#core/base/paths.ts";
import { commandScope } from "./command-scope.ts";
import { type ConditionResult, type Surroundings, testCondition } from "./conditions.ts";
import { expandPath, includedPath } from "./expand.ts";
import { type ConfigFile, type ConfigProblem, MAX_FILE_BYTES } from "./files.ts";
import { isRemoteUrlKey, splitKey } from "./keys.ts";
import type { Layer } from "./layers.ts";
import { type Entry, type Include, isConditional, isRepositoryScope, type Scope } from "./model.ts";

const MAX_DEPTH = 10;
const MAX_PROBLEMS = 20;
/** A few small files that include each other many times over would otherwise take for ever. */
const MAX_TOTAL_BYTES = 4 * MAX_FILE_BYTES;
const COST_OF_AN_INCLUDE = 512;

const splitIncludeKey = oncePer(splitKey);

/** Reads layers in order, following includes. Unlike Git it goes on after a problem, to report as much as it can. */
export class Walk {
  readonly entries: Entry[] = [];
  readonly includes: Include[] = [];
  readonly problems: ConfigProblem[] = [];
  private urls: string[] | undefined;
  private lastPath: string | null = null;
  private bytesRead = 0;
  private abandoned = false;

  constructor(
    private readonly around: Surroundings,
    private readonly layers: Layer[],
    private readonly withCommandScope: boolean,
    private readonly collectingUrls = false,
  ) {}

  run(): this {
    for (const { scope, file } of this.layers) {
      const loaded = this.around.files.load(file, isRepositoryScope(scope));
      // A global file that may not be read is the one kind that Git passes over.
      const isPassedOver = loaded.denied && scope === "global";
      if (!isPassedOver) this.visitFile(loaded, file, scope, []);
    }
    if (this.withCommandScope) {
      const { pairs, complaint } = commandScope(this.around.machine);
      for (const pair of pairs)
        this.visit({ ...pair, scope: "command", file: null, line: null, via: [], section: null });
      if (complaint) this.report({ kind: "environment", cause: complaint, file: null, line: null });
    }
    return this;
  }

  private report(problem: ConfigProblem): void {
    const known = this.problems.some(({ file, line }) => file === problem.file && line === problem.line);
    // The list is bounded. Git stops at the first problem, so one past the bound can do no harm.
    if (!known && this.problems.length < MAX_PROBLEMS) this.problems.push(problem);
  }

  private reject({ file, line }: Pick<Entry, "file" | "line">, cause: string, hazardous = false): void {
    this.report({ kind: "include", cause, file, line, hazardous });
  }

  private visitFile(loaded: ConfigFile, file: string, scope: Scope, via: Include[]): void {
    this.bytesRead += loaded.size + COST_OF_AN_INCLUDE;
    for (const { key, value, line, section } of loaded.entries)
      this.visit({ key, value, scope, file, line, via, section });
    if (loaded.problem) this.report(loaded.problem);
  }

  private visit(entry: Entry): void {
    this.entries.push(entry);
    if (entry.key === "include.path") this.include(entry, null, { matched: true, reason: "it has no condition" });
    else if (entry.key.startsWith("includeif.")) {
      const { subsection, name } = splitIncludeKey(entry.key);
      if (subsection === null) return;
      // Git tests the condition before it looks at the key, and the test itself can fail.
      const outcome = testCondition(this.around, subsection, entry.file, () => this.remoteUrls());
      if (name === "path") this.include(entry, subsection, outcome);
    } else if (this.collectingUrls && isRemoteUrlKey(entry.key) && isConditional(entry)) {
      this.reject(entry, "once any includeIf uses hasconfig, Git forbids remote URLs in files that includeIf pulls in");
    }
  }

  private remoteUrls(): string[] | null {
    if (this.collectingUrls) return null;
    this.urls ??= this.around.knownUrls?.();
    if (!this.urls) {
      const firstPass = new Walk(this.around, this.layers, this.withCommandScope, true).run();
      for (const problem of firstPass.problems) this.report(problem);
      this.urls = remoteUrlsIn(firstPass.entries);
    }
    return this.urls;
  }

  private include(
    entry: Entry,
    condition: string | null,
    { matched, reason, throughPwd = false }: ConditionResult,
  ): void {
    const { machine } = this.around;
    const { file, line, value } = entry;
    // The includes of one remote rule stand together, and all name the same file.
    const previous = this.includes.at(-1);
    if (previous?.entry.value !== value || previous.file !== file)
      this.lastPath = value === null ? null : includedPath(machine, value, file);
    const path = this.lastPath;
    const include: Include = {
      condition,
      file,
      line,
      entry,
      path: path ?? value ?? "",
      matched,
      reason,
      throughPwd,
      missing: false,
    };
    this.includes.push(include);
    if (!matched || this.abandoned) return;
    if (value === null) this.reject(entry, "the include's path has no value");
    else if (path === null) this.reject(entry, `Git cannot expand the "~" in ${value}`);
    else if (file === null && !isAbsolute(machine, expandPath(machine, value) ?? "")) {
      this.reject(entry, `the include path ${value}, given with git -c or GIT_CONFIG_*, must be absolute`);
    } else this.follow(include);
  }

  private follow(include: Include): void {
    const { machine, files } = this.around;
    const { entry, path } = include;
    const loaded = files.load(path, isRepositoryScope(entry.scope));
    const via = [...entry.via, include];
    include.missing = !loaded.exists;
    if (include.missing) return;
    this.abandoned = via.length > MAX_DEPTH || this.bytesRead > MAX_TOTAL_BYTES;
    if (loaded.problem?.kind === "unreadable") {
      this.reject(
        entry,
        `${tilde(machine, path)} cannot be included: ${loaded.problem.cause}`,
        loaded.problem.hazardous,
      );
    } else if (via.length > MAX_DEPTH) {
      const closing = via.find((step, i) => via.slice(0, i + 1).some((earlier) => earlier.file === step.path));
      const cycle = closing && `this include leads back to ${tilde(machine, closing.path)}, in a cycle`;
      this.reject(closing ?? entry, cycle ?? `includes are nested more than ${MAX_DEPTH} deep`);
    } else if (this.abandoned) this.reject(entry, "the includes add up to more than 64 MiB", true);
    else this.visitFile(loaded, path, entry.scope, via);
  }
}

export function remoteUrlsIn(entries: Entry[]): string[] {
  return entries.filter(({ key }) => isRemoteUrlKey(key)).flatMap(({ value }) => value ?? []);
}
