import type { Standard } from "../../audit/find.ts";
import { backupRef, planRewrite, type Rewrite, writeRewrite } from "../../audit/rewrite.ts";
import { plural } from "../../base/text.ts";
import type { Resolution } from "../../config/model.ts";
import { isSigned } from "../../git/commit-objects.ts";
import { refusal } from "../../git/operation-in-progress.ts";
import type { Repository } from "../../git/repository.ts";
import { closeChange, makeChange } from "../change.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { requireConsent } from "../prompts.ts";
import { report } from "../report.ts";

interface Audited {
  config: Resolution;
  repository: Repository;
  standard: Standard;
  /** The wrong commits that are not pushed. */
  wrong: ReadonlySet<string>;
  fields: Record<string, unknown>;
}

function preview(
  { out }: Context,
  { branch, commits, wrong, holders, signing }: Rewrite,
  { expected }: Standard,
): void {
  const corrected = [...wrong].filter((hash) => commits.has(hash)).length;
  const [later, signed] = [commits.size - corrected, [...commits.values()].filter(isSigned).length];
  out.line();
  out.message({
    headline: `On ${branch}, ${plural(corrected, "unpushed commit")} will get ${expected.email}. Files, messages and dates stay as they are.`,
    details: [
      later > 0 && `${plural(later, "later commit")} will only get a new hash.`,
      signed > 0 && `${plural(signed, "commit")} will be signed again, with ${signing?.key}.`,
      wrong.size > corrected && `Not on this branch, and left alone: ${plural(wrong.size - corrected, "commit")}.`,
      holders.length > 0 && `These will still hold the old commits: ${holders.join(", ")}`,
    ].filter((line) => line !== false),
  });
}

export async function fixCommits(
  context: Context,
  { config, repository, standard, wrong, fields }: Audited,
): Promise<ExitCode> {
  const { out, machine } = context;
  const rewrite = await planRewrite(config, repository, wrong, standard);
  if (!rewrite) throw refusal("none of these commits is on the current branch. Switch to their branch first.");
  preview(context, rewrite, standard);
  const all = { ...fields, rewrites: [...rewrite.commits.keys()], stillHeldBy: rewrite.holders };
  // The new hashes are not known until the commits are written and signed, which a dry run must not do.
  if (context.options.dryRun) {
    out.line("Dry run: nothing was written.");
    report(context, [], { ...all, dryRun: true });
    return EXIT.done;
  }
  await requireConsent(context, "Rewrite them?");
  out.flush();
  const refs = writeRewrite(machine, rewrite, standard);
  return closeChange(context, await makeChange(context, { build: (plan) => plan.refs.push(...refs) }), {
    unchanged: "Nothing was changed.",
    done: () =>
      out.message({
        headline: `Rewrote ${plural(rewrite.commits.size, "commit")}. The old tip is kept as ${backupRef(rewrite.tip)}.`,
        remedies: [{ label: "Bring it back", command: "gitguard undo" }],
      }),
    fields: all,
  });
}
