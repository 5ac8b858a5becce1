import { minimatch } from "minimatch";
import { Failure } from "#core/base/failure.ts";
import {
  basename,
  child,
  forwardSlashes,
  isAbsolute,
  physical,
  tilde,
  typedPath,
  withoutTrailingSlash,
} from "#core/base/paths.ts";
import { remembering } from "#core/base/remembering.ts";
import { errorReason } from "#core/base/system-errors.ts";
import { ConfigFiles } from "#core/config/files.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { isPackageFolder, standingIn, walkFolders } from "#core/git/find-repositories.ts";
import type { Machine } from "#core/git/installation.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import { guardState, inspectRepository } from "#features/checks/inspect.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";

export interface Scanned {
  path: string;
  email: string | null;
  profile: string | null;
  guard: ReturnType<typeof guardState>;
  findings: Finding[];
}

export function withoutHookFindings(row: Scanned): Scanned {
  return { ...row, findings: row.findings.filter(({ id }) => !id.startsWith("hook-")) };
}

/** Returns the row as it is once the guards have been installed or refreshed. */
export const asGuarded = (row: Scanned): Scanned => ({ ...withoutHookFindings(row), guard: "on" });

/** A pattern with no slash is tried on the folder's name; any other on its path, from `root` or in full. */
function excluder(machine: Machine, root: string, patterns: string[]): (folder: string) => boolean {
  const globs = patterns.map((typed) => {
    const pattern = withoutTrailingSlash(forwardSlashes(machine, typed)).replace(/^\.\//, "");
    return pattern.startsWith("~/") || isAbsolute(machine, pattern)
      ? physical(machine, typedPath(machine, pattern))
      : pattern;
  });
  const matchers = globs.map((glob) => minimatch.filter(glob, { dot: true, nocomment: true }));
  return (folder) =>
    matchers.some((matches) => [basename(folder), folder.slice(child(root, "").length), folder].some(matches));
}

/** One folder that a search has visited. A repository that was visited before counts as "other". */
type Visited = { kind: "repository"; path: string } | { kind: "unreadable"; finding: Finding } | { kind: "other" };

/** Yields every folder that it visits, so that the caller can show progress. */
export function* findRepositories(
  machine: Machine,
  roots: string[],
  exclude: string[],
  alsoSkip: (folder: string) => boolean = isPackageFolder,
): Iterable<Visited> {
  const seen = new Set<string>();
  for (const root of roots) {
    const isExcluded = excluder(machine, root, exclude);
    for (const { folder, kind } of walkFolders(machine, root, (path) => alsoSkip(path) || isExcluded(path))) {
      if (kind === "folder" || seen.has(folder)) {
        yield { kind: "other" };
        continue;
      }
      seen.add(folder);
      if (kind === "repository") yield { kind: "repository", path: folder };
      else {
        const message = "This folder cannot be read, so it was not searched.";
        yield { kind: "unreadable", finding: finding("folder-unreadable", "info", { file: folder }, message) };
      }
    }
  }
}

/** Resolves many repositories, parsing the files that they share once. */
export class Scanner {
  private readonly files: ConfigFiles;

  constructor(private readonly machine: Machine) {
    this.files = new ConfigFiles(machine);
  }

  resolve(path: string): Resolution {
    const here = { ...standingIn(this.machine, path), fs: remembering(this.machine.fs) };
    const config = resolve(here, this.files.forRepository());
    const { repository, refusal } = config;
    const isOurs =
      repository &&
      (repository.workTree === path || repository.gitDir === path || this.isOwnGitDir(path, repository.gitDir));
    if (isOurs || refusal) return config;
    // Git passes over a damaged .git, and would carry on in a repository further up.
    return {
      ...resolveGlobal(here, this.files),
      refusal: {
        kind: "broken",
        path,
        cause: "its Git folder lacks a valid HEAD, objects or refs. Restore it, or delete it",
      },
    };
  }

  /** `known` is the repository's config, if that has been read already. */
  inspect(path: string, known?: Resolution): Scanned {
    try {
      const config = known ?? this.resolve(path);
      const { identity, findings, hooks } = inspectRepository(config);
      const usable = config.repository !== null && config.problems.length === 0;
      // A repair holds on to the whole config, which thousands of repositories cannot afford.
      const plain = findings.map(({ repair: _, ...rest }) => rest);
      return {
        path,
        email: usable ? identity.author.email.value : null,
        profile: usable ? activeProfile(config) : null,
        guard: guardState(hooks),
        findings: plain,
      };
    } catch (error) {
      if (error instanceof Failure && error.id === "git-missing") throw error;
      const message = `${tilde(this.machine, path)} could not be checked: ${errorReason(error)}.`;
      return {
        path,
        email: null,
        profile: null,
        guard: "off",
        findings: [finding("repository-broken", "error", null, message)],
      };
    }
  }

  private isOwnGitDir(path: string, gitDir: string): boolean {
    const dotGit = child(path, ".git");
    return this.machine.fs.stat(dotGit).kind === "file" || this.machine.fs.realPath(dotGit) === gitDir;
  }
}
