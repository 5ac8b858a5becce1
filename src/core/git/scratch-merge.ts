import { copyFileSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { encode } from "#core/base/bytes.ts";
import { once } from "#core/base/once.ts";
import { child, forwardSlashes } from "#core/base/paths.ts";
import type { RunResult } from "#core/base/programs.ts";
import { errorCode } from "#core/base/system-errors.ts";
import { lines } from "#core/base/text.ts";
import type { Machine } from "./installation.ts";
import type { Hash } from "./names.ts";
import type { Repository } from "./repository.ts";
import { isolated, runGit } from "./run.ts";

/** The step from one commit or tree to another, applied to a third. A root commit has nothing to start from. */
export interface Application {
  from: Hash | null;
  to: Hash;
  onto: Hash;
}

/** It is "unknown" before Git 2.38, and where a partial clone lacks a file. */
export type MergeResult = { kind: "clean"; tree: Hash } | { kind: "conflict" } | { kind: "unknown" };

/** What an application does. "contained" means that it changes nothing. */
export type Applied = "contained" | "changes" | "conflict" | "unknown";

const UNKNOWN: MergeResult = { kind: "unknown" };
const MERGE_TREE = ["merge-tree", "--write-tree", "--no-messages", "--name-only", "-z"];
/** In the output of --stdin, each merge starts with 1 if it is clean, and then has its tree. */
const BATCH_RECORD = /(?:^|\0\0)([01])\0([0-9a-f]{40,64})(?=\0)/g;

/**
 * Asks Git's merge, in a temporary repository that borrows the objects. That has no config and no attributes, so no merge
 * driver runs, not even the built-in "union". It has no remote, so nothing is fetched.
 */
export class ScratchMerger {
  private readonly trees = new Map<Hash, Hash | null>();
  private readonly folder = once(() => this.makeFolder());

  constructor(
    private readonly machine: Machine,
    private readonly repository: Repository,
    private readonly objectFormat: string,
  ) {}

  /** Merges pairs of real commits. */
  merge(pairs: [Hash, Hash][]): MergeResult[] {
    if (pairs.length === 0 || this.folder() === null) return pairs.map(() => UNKNOWN);
    if (!this.machine.git.has("mergeTreeBatch")) return pairs.map((pair) => this.mergeOne(pair));
    const { stdout } = this.run([...MERGE_TREE, "--stdin"], pairs.map((pair) => `${pair.join(" ")}\n`).join(""));
    // Git stops at a merge that it cannot make, and the later ones then stay unknown.
    const records = [...stdout.toString("latin1").matchAll(BATCH_RECORD)];
    return pairs.map((_, i) => {
      const [, isClean, tree] = records[i] ?? [];
      if (tree === undefined) return UNKNOWN;
      return isClean === "1" ? { kind: "clean", tree } : { kind: "conflict" };
    });
  }

  apply(applications: Application[]): Applied[] {
    const results = this.results(applications);
    return results.map((result, i) => {
      if (result.kind !== "clean") return result.kind;
      return result.tree === this.trees.get(applications[i]?.onto ?? "") ? "contained" : "changes";
    });
  }

  /** The trees that the applications give. They exist only here, and serve further applications. */
  results(applications: Application[]): MergeResult[] {
    if (applications.length === 0 || this.folder() === null) return applications.map(() => UNKNOWN);
    this.readTrees(applications.flatMap(({ from, to, onto }) => [from ?? to, to, onto]));
    const pairs = applications.map((application) => this.asCommits(application));
    const merged = this.merge(pairs.filter((pair) => pair !== null));
    return pairs.map((pair) => (pair === null ? UNKNOWN : (merged.shift() ?? UNKNOWN)));
  }

  /** --merge-base came after Git 2.38. Two commits on one made-up parent give any merge the base that it needs. */
  private asCommits({ from, to, onto }: Application): [Hash, Hash] | null {
    const base = from === null ? this.write("tree", "") : this.trees.get(from);
    const [ours, theirs] = [this.trees.get(onto), this.trees.get(to)];
    if (!base || !ours || !theirs) return null;
    const commit = (tree: Hash, parent: string): Hash =>
      this.write("commit", `tree ${tree}\n${parent}author x <x> 1 +0000\ncommitter x <x> 1 +0000\n\n`);
    const parent = `parent ${commit(base, "")}\n`;
    return [commit(ours, parent), commit(theirs, parent)];
  }

  /** Git would need a process for each object. The two modules take milliseconds to load, so only a merge loads them. */
  private write(type: "commit" | "tree", body: string): Hash {
    const { createHash } = require("node:crypto") as typeof import("node:crypto");
    const { deflateSync } = require("node:zlib") as typeof import("node:zlib");
    const object = `${type} ${body.length}\0${body}`;
    const hash = createHash(this.objectFormat).update(object).digest("hex");
    const folder = `${this.folder()}/objects/${hash.slice(0, 2)}`;
    mkdirSync(folder, { recursive: true });
    if (!existsSync(`${folder}/${hash.slice(2)}`)) writeFileSync(`${folder}/${hash.slice(2)}`, deflateSync(object));
    return hash;
  }

  private readTrees(revisions: Hash[]): void {
    const wanted = [...new Set(revisions)].filter((revision) => !this.trees.has(revision));
    if (wanted.length === 0) return;
    const input = wanted.map((revision) => `${revision}^{tree}\n`).join("");
    const rows = lines(this.run(["cat-file", "--batch-check=%(objectname)"], input).stdout.toString());
    for (const [i, revision] of wanted.entries()) this.trees.set(revision, /^\w+$/.exec(rows[i] ?? "")?.[0] ?? null);
  }

  private mergeOne(pair: [Hash, Hash]): MergeResult {
    const { ok, stdout } = this.run([...MERGE_TREE, ...pair]);
    const tree = /^[0-9a-f]{40,64}/.exec(stdout.toString("latin1"))?.[0];
    if (tree === undefined) return UNKNOWN;
    return ok ? { kind: "clean", tree } : { kind: "conflict" };
  }

  private run(args: string[], input?: string): RunResult {
    const cwd = this.folder() ?? "";
    const env = {
      ...isolated(cwd),
      GIT_ATTR_NOSYSTEM: "1",
      GIT_ATTR_SOURCE: undefined,
      GIT_INDEX_FILE: undefined,
      GIT_OBJECT_DIRECTORY: undefined,
      GIT_WORK_TREE: undefined,
    };
    return runGit({ ...this.machine, cwd }, args, { input, env });
  }

  /** Returns null if this Git cannot merge without a work tree, or if there is no room for the folder. */
  private makeFolder(): string | null {
    if (!this.machine.git.has("mergeTree")) return null;
    const { commonDir } = this.repository;
    try {
      const folder = forwardSlashes(this.machine, mkdtempSync(child(tmpdir(), "gitguard-")));
      process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
      for (const name of ["objects/info", "refs"]) mkdirSync(child(folder, name), { recursive: true });
      const format = `[extensions]\nobjectFormat = ${this.objectFormat}\n`;
      writeFileSync(child(folder, "config"), `[core]\nrepositoryFormatVersion = 1\nbare = true\n${format}`);
      writeFileSync(child(folder, "HEAD"), "ref: refs/heads/none\n");
      writeFileSync(child(folder, "objects/info/alternates"), encode(`${child(commonDir, "objects")}\n`));
      if (existsSync(child(commonDir, "shallow"))) copyFileSync(child(commonDir, "shallow"), child(folder, "shallow"));
      return folder;
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      return null;
    }
  }
}
