import { lines } from "#core/base/text.ts";
import { valueFor } from "#core/config/model.ts";
import type { RefChange } from "#core/git/refs.ts";
import { gitText } from "#core/git/run.ts";
import { valueWrittenTo } from "#core/git/tags.ts";
import type { Expected } from "#model/profiles/emails/expected.ts";
import type { Repo } from "#model/repo/repo.ts";

const SCRATCH = "refs/notes/gitguard-scratch";

/** The updates that copy each note to its commit's replacement. The old commits keep theirs, as after a rebase. */
export function carryNotes(repo: Repo, replacements: ReadonlyMap<string, string>, expected: Expected): RefChange[] {
  const { machine, refs } = repo;
  const { gitDir } = repo;
  const name = valueFor(expected, "user.name") ?? undefined;
  const env = {
    GIT_AUTHOR_NAME: name,
    GIT_COMMITTER_NAME: name,
    GIT_AUTHOR_EMAIL: expected.email,
    GIT_COMMITTER_EMAIL: expected.email,
  };
  return refs.list("refs/notes/").flatMap((ref) => {
    const annotated = new Set(
      lines(gitText(machine, ["notes", `--ref=${ref}`, "list"])).map((line) => line.split(" ")[1]),
    );
    const pairs = [...replacements].filter(([old, now]) => annotated.has(old) && !annotated.has(now));
    const before = refs.hash(ref);
    if (pairs.length === 0 || before === null || ref === SCRATCH) return [];
    const after = valueWrittenTo(machine, gitDir, SCRATCH, null, () => {
      gitText(machine, ["update-ref", SCRATCH, before], { asOwnerOf: gitDir });
      const input = pairs.map((pair) => `${pair.join(" ")}\n`).join("");
      gitText(machine, ["notes", `--ref=${SCRATCH}`, "copy", "--stdin"], { input, env, asOwnerOf: gitDir });
    });
    return [{ gitDir, ref, before, after }];
  });
}
