import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Machine } from "#core/git/installation.ts";
import { runGit } from "#core/git/run.ts";
import {
  MAX_SHARED_BYTES,
  parseSharedRules,
  REFUSED,
  SHARED_FILE,
  type SharedFile,
  type SharedRules,
} from "#model/policy/shared-rules.ts";

const SYMLINK_MODE = "120000";

/** A partial clone may lack the tree or the file, and gitguard fetches nothing. */
function readObjects(machine: Machine, name: string, args: string[]): Buffer {
  const { ok, stdout } = runGit(machine, args);
  if (ok) return stdout;
  throw new Failure("refused", `this clone lacks ${name}, so its rules are not known.`, {
    details: ["In CI, clone without a filter."],
    remedies: [remedy("In a partial clone, this fetches it", ["git", "--no-pager", "show", name])],
  });
}

function committedFile(machine: Machine, commit: string, name: string): SharedFile {
  const listing = readObjects(machine, name, ["ls-tree", "--full-tree", commit, "--", SHARED_FILE]).toString();
  const [mode, type, hash = ""] = listing.split(/\s/);
  if (listing === "") return { kind: "absent" };
  if (mode === SYMLINK_MODE) return REFUSED.link;
  if (type !== "blob") return REFUSED.noFile;
  const size = Number(readObjects(machine, name, ["cat-file", "-s", hash]).toString());
  if (size > MAX_SHARED_BYTES) return REFUSED.tooLarge;
  return { kind: "read", bytes: readObjects(machine, name, ["cat-file", "blob", hash]) };
}

/** Reads the rules in each of these commits. Where several hold the same file, it counts once. */
export function committedRules(machine: Machine, commits: string[]): SharedRules[] {
  const byContent = new Map<string, SharedRules>();
  for (const commit of commits) {
    const name = `${commit.slice(0, 10)}:${SHARED_FILE}`;
    const content = committedFile(machine, commit, name);
    const key = content.kind === "read" ? content.bytes.toString("hex") : JSON.stringify(content);
    if (!byContent.has(key)) byContent.set(key, parseSharedRules(machine, name, content));
  }
  return [...byContent.values()];
}
