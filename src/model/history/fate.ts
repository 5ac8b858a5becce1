import type { Host } from "#core/base/host.ts";
import type { Hash } from "#core/git/names.ts";
import type { Repo } from "#model/repo/repo.ts";
import { pathsIn } from "./copies.ts";
import { mergerOf } from "./merger.ts";
import { type CommitSpan, changedLines, type Patch, patchesOf } from "./patches.ts";

/** How much of a commit's change a tip has. It is "absent" if even the tip that held the commit had undone it. */
export type Fate = "kept" | "partly-kept" | "gone" | "absent" | "unknown";

/** Which of a step's lines a tip has. The lines that it added say more than those that it removed. */
function linesIn(host: Host, step: CommitSpan, tips: Hash[]): Set<string>[] | null {
  const patches = patchesOf(host, [step, ...tips.map((to) => ({ from: step.from, to }))], 0);
  const [own, ...others] = typeof patches === "string" ? [] : patches;
  if (!own) return null;
  const paths = pathsIn([own]);
  const all = [...changedLines(own)];
  const telling = all.some((line) => line.startsWith("+")) ? all.filter((line) => line.startsWith("+")) : all;
  const isNew = ({ before }: Patch["files"][number]): boolean => /^0+$/.test(before);
  return others.map((patch) => {
    // A file that was renamed since shows as a new one.
    const there = changedLines({ ...patch, files: patch.files.filter((file) => paths.has(file.path) || isNew(file)) });
    return new Set(telling.filter((line) => there.has(line)));
  });
}

/**
 * What has become of each step, which `holder` was built on, in `tip`. The merge decides where it can. In a conflict, the
 * step's lines that `holder` still has are looked for.
 */
export function fatesOf(repo: Repo, steps: CommitSpan[], holder: Hash, tip: Hash): Fate[] {
  const applied = mergerOf(repo).apply(steps.flatMap((step) => [tip, holder].map((onto) => ({ ...step, onto }))));
  return steps.map((step, i): Fate => {
    const [inTip, inHolder] = applied.slice(2 * i);
    if (inTip === "contained") return "kept";
    if (inTip === "changes" && inHolder === "contained") return "gone";
    const [live, surviving] = linesIn(repo.machine, step, [holder, tip]) ?? [];
    if (!live || !surviving) return "unknown";
    if (live.size === 0) return inHolder === "contained" ? "gone" : "absent";
    const left = [...live].filter((line) => surviving.has(line));
    if (left.length === 0) return "gone";
    return left.length === live.size ? "kept" : "partly-kept";
  });
}
