import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { HEADS, TAGS } from "#core/git/names.ts";
import { withoutTags } from "#model/remotes/commands.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type Finding, finding } from "../finding.ts";

const MOST_NAMED = 5;

/** Git then refuses `git push origin <name>`, with "src refspec matches more than one". */
export const nameAmbiguous = (repo: Repo): Finding[] => {
  if (!repo.workTree) return [];
  const { config, refs } = repo;
  const tags = new Set(refs.list(TAGS));
  const branches = tags.size > 0 ? refs.list(HEADS).map((ref) => ref.slice(HEADS.length)) : [];
  const current = repo.branch;
  const shared = branches.filter((name) => tags.has(TAGS + name));
  const named = shared.filter((name, i) => i < MOST_NAMED || name === current);
  return named.map((name) => {
    const predicted = pushPredictor(repo)(name).remote?.name ?? "";
    const remote = repo.remotes.has(predicted) ? predicted : "origin";
    const failing = commandInProse(repo.machine, ["git", "push", ...operands(remote, name)]);
    const message = `${name} is both a branch and a tag, so "${failing}" fails, and other commands take the tag.`;
    // Without a target, push.default=upstream would send it onto the branch that it tracks.
    const refspec = `${HEADS}${name}:${HEADS}${name}`;
    const push = remedy("Push the branch by its full name", [
      "git",
      "push",
      ...withoutTags(config),
      ...operands(remote, refspec),
    ]);
    const rename = remedy(
      "If the tag was never pushed, rename it",
      ["git", "update-ref", `${TAGS}${name}-tag`, TAGS + name, ""],
      ["git", "update-ref", "-d", TAGS + name],
    );
    return {
      ...finding("name-ambiguous", name === current ? "warning" : "info", null, message, push),
      alternatives: [rename],
    };
  });
};
