import type { Host } from "#core/base/host.ts";
import { basename, child, dirname, isInside } from "#core/base/paths.ts";
import { isPackageFolder } from "#core/git/find-repositories.ts";
import { HOLDS_CACHES } from "#features/hooks/tool-clones.ts";

/** macOS keeps synced folders below ~/Library, which is otherwise the system's. */
const CLOUD_FOLDER = /\/Library\/(CloudStorage|Mobile Documents)$/;
const SYSTEM_FOLDER_IN_HOME = /^(Library|AppData|Applications|snap)$/;
/** macOS asks for permission before a program may look into most of the others. */
const OPEN_IN_LIBRARY = /^(CloudStorage|Mobile Documents|Caches|Application Support)$/;
const DEPENDENCIES_IN_PROJECT = /^(vendor|third_party|_?deps|Pods|bower_components|caches?)$/;
const MANAGED_ANYWHERE = /\/(go\/pkg|pkg\/mod|site-packages|Library\/Taps|\$RECYCLE\.BIN)$/;
/** Each of these names says that a program made the folder which holds it. */
const MARKERS = ["CACHEDIR.TAG", "pyvenv.cfg", "conda-meta"];
/** Tools that are installed as a clone, and update it themselves. The key is the clone's usual name. */
const SELF_UPDATING = new Map([
  ["flutter", "bin/flutter"],
  ["homebrew", "bin/brew"],
]);
/** This reaches as deep as ~/.local/share/nvim/lazy/<plugin>. Below that lie a cache's many thousands of folders. */
const DEPTH_COUNTED = 4;

/** Tells the clones that a tool manages from the user's, by where they lie. A folder that the user named is the user's. */
export class ToolFolders {
  private readonly depths = new Map<string, number>();
  private readonly verdicts = new Map<string, boolean>();
  private readonly present = new Map<string, boolean>();

  constructor(
    private readonly host: Host,
    private readonly roots: string[],
  ) {}

  /**
   * Tells where to stop, for a search that only counts the tools' clones.
   * It has to be asked about a folder before those inside it.
   */
  readonly isTooDeep = (folder: string): boolean => {
    const parent = dirname(folder);
    const isInLibrary = parent === `${this.host.realHome}/Library` && !this.roots.includes(parent);
    if (isPackageFolder(folder) || (isInLibrary && !OPEN_IN_LIBRARY.test(basename(folder)))) return true;
    if (CLOUD_FOLDER.test(folder)) return false;
    const above = this.roots.includes(parent) ? undefined : this.depths.get(parent);
    if (above === undefined && !this.isNamedLikeToolFolder(folder)) return false;
    const depth = above === undefined ? 0 : above + 1;
    this.depths.set(folder, depth);
    return depth > DEPTH_COUNTED;
  };

  manages(repository: string): boolean {
    // A submodule or a worktree belongs to whoever owns the project around it.
    const project = this.projectAround(repository);
    const isLinked = project !== null && this.host.fs.stat(child(repository, ".git")).kind === "file";
    return isLinked ? this.manages(project) : this.liesInToolFolder(repository);
  }

  private liesInToolFolder(folder: string): boolean {
    if (this.roots.includes(folder) || CLOUD_FOLDER.test(folder) || dirname(folder) === folder) return false;
    return this.isNamedLikeToolFolder(folder) || this.holdsOnlyTools(dirname(folder));
  }

  private holdsOnlyTools(folder: string): boolean {
    const isMarked = (): boolean => !this.roots.includes(folder) && MARKERS.some((marker) => this.has(folder, marker));
    const verdict = this.verdicts.get(folder) ?? (this.liesInToolFolder(folder) || isMarked());
    this.verdicts.set(folder, verdict);
    return verdict;
  }

  private isNamedLikeToolFolder(folder: string): boolean {
    const name = basename(folder);
    const isInHome = dirname(folder) === this.host.realHome;
    if (HOLDS_CACHES.test(name) || MANAGED_ANYWHERE.test(folder) || folder === this.host.env.XDG_CACHE_HOME)
      return true;
    const program = SELF_UPDATING.get(name.toLowerCase());
    if (program) return this.has(folder, program);
    if (DEPENDENCIES_IN_PROJECT.test(name)) return this.projectAround(folder) !== null;
    if (!name.startsWith(".")) return isInHome && SYSTEM_FOLDER_IN_HOME.test(name);
    // A clone of a repository called .github is hidden only by its name.
    const isOrdinaryClone = !isInHome && this.has(folder, ".git") && this.projectAround(folder) === null;
    return !isOrdinaryClone && !name.includes("dotfiles");
  }

  /** The home folder does not count, though it may be a repository of dotfiles. */
  private projectAround(folder: string): string | null {
    const parent = dirname(folder);
    if (parent === this.host.realHome || !this.roots.some((root) => isInside(parent, root)) || parent === folder)
      return null;
    return this.has(parent, ".git") ? parent : this.projectAround(parent);
  }

  private has(folder: string, name: string): boolean {
    const path = child(folder, name);
    const isThere = this.present.get(path) ?? this.host.fs.stat(path).kind !== "missing";
    this.present.set(path, isThere);
    return isThere;
  }
}
