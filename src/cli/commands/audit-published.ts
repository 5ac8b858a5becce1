import { Failure } from "#core/base/failure.ts";
import { plural } from "#core/base/text.ts";
import { shortName } from "#core/git/names.ts";
import { type OwnBranch, ownBranch, wrongBelow } from "#features/audit/own-branch.ts";
import { keepersOf, planRewrite, type Target } from "#features/audit/plan-rewrite.ts";
import type { FullStandard } from "#model/profiles/emails/standard.ts";
import type { Repo } from "#model/repo/repo.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { report } from "../shared/report.ts";
import { inquiryOf } from "./audit-doubts.ts";
import { fixCommits } from "./audit-fix.ts";

type PublishedContext = Context<{ fix?: boolean; from?: string[]; offline?: boolean; sign?: boolean }>;

/** Runs `audit --fix --published`. It prints the push that is needed, and does not run it. */
export async function fixPublished(
  context: PublishedContext,
  repo: Repo,
  targets: Target[],
  standard: FullStandard,
): Promise<ExitCode> {
  const { out, options, args } = context;
  const [target, ...more] = targets;
  if (!options.fix || options.offline || options.sign || args.length > 0 || more.length > 0 || !target)
    throw new Failure("usage", "--published goes with --fix, for one whole branch, and not with --offline or --sign.");
  const ask = (now: Repo): OwnBranch => ownBranch(now, target, standard, inquiryOf(context));
  const { wrong, bases, push } = ask(repo);
  const fields = { expected: standard.expected.email };
  const rewrite = planRewrite(repo, [target], { wrong, bases }, standard);
  if (!rewrite) {
    const left = await wrongBelow(repo, target.hash, standard, options.from !== undefined);
    const holders = keepersOf(repo, left);
    out.line(`No commit that only ${shortName(target.ref)} has is under one of your other emails.`);
    if (left.length > 0)
      out.line(`That leaves ${plural(left.length, "commit")} under a wrong email, held by: ${holders.join(", ")}`);
    report(context, [], { ...fields, rewrites: [], stillHeldBy: holders });
    return left.length > 0 ? EXIT.problems : EXIT.done;
  }
  const note = push && {
    headline: "The remote still has the old commits.",
    details: ["A forge may keep them after this push too, by their hashes and in the pull request's history."],
    remedies: [push],
  };
  return fixCommits(context, repo, rewrite, standard, fields, { note, checkAgain: ask });
}
