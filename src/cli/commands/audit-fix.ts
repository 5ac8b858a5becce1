import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import type { Plan } from "#core/changes/plan.ts";
import { isSigned } from "#core/git/commit-objects.ts";
import { HEADS, shortName, TAGS } from "#core/git/names.ts";
import { type RefChange, readRef } from "#core/git/refs.ts";
import { notRewritten, type Rewrite } from "#features/audit/plan-rewrite.ts";
import { standingOf } from "#features/audit/published.ts";
import { backupRef, writeRewrite } from "#features/audit/rewrite.ts";
import { stalePointer } from "#features/audit/superproject.ts";
import type { FullStandard } from "#model/profiles/emails/standard.ts";
import { openRepo, type Repo } from "#model/repo/repo.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { canAsk, requireConsent } from "../shared/prompts.ts";
import { messageJson, report } from "../shared/report.ts";
import { judgeCommits } from "./audit-doubts.ts";

function preview(
  { out }: Context,
  { targets, commits, tags, wrong, holders, signing, newlySigned }: Rewrite,
  { expected }: FullStandard,
  noun: string,
): void {
  const corrected = [...wrong].filter((hash) => commits.has(hash)).length;
  const later = [...commits.keys()].filter((hash) => !wrong.has(hash) && !newlySigned.has(hash)).length;
  const signed = [...commits.values()].filter(isSigned).length;
  const withNewEmail: string[] = [];
  if (corrected > 0) withNewEmail.push(plural(corrected, noun));
  if (tags.size > 0) withNewEmail.push(plural(tags.size, "tag"));
  const changes: string[] = [];
  if (withNewEmail.length > 0) changes.push(`${listed(withNewEmail)} will get ${expected.email}`);
  if (newlySigned.size > 0)
    changes.push(`${plural(newlySigned.size, "unpushed commit")} will be signed with ${signing?.key}`);

  const details = ["Files, dates, notes and messages stay as they are, but for any sign-off of yours."];
  if (later > 0) details.push(`${plural(later, "later commit")} will only get a new hash.`);
  if (signed > 0) details.push(`${plural(signed, "commit")} will be signed again, with ${signing?.key}.`);
  if (wrong.size > corrected)
    details.push(`Not on this branch, and left alone: ${plural(wrong.size - corrected, "commit")}.`);
  if (holders.length > 0) details.push(`These will still hold the old commits: ${holders.join(", ")}`);

  const refs = listed(targets.map(({ ref }) => shortName(ref)));
  out.line();
  out.message({ headline: `On ${refs}, ${listed(changes)}.`, details });
}

const MOST_OFFERED = 10;

type FixContext = Context<{ from?: string[]; fix?: boolean; offline?: boolean; assumeUnpushed?: boolean }>;

/** The question may have been open for hours, and the commits pushed from another terminal meanwhile. */
function refuseIfPushedSince(context: FixContext, repo: Repo, { commits, wrong, newlySigned }: Rewrite): void {
  const hashes = [...wrong, ...newlySigned].filter((hash) => commits.has(hash));
  if (hashes.length === 0) return;
  const verdict = judgeCommits(context, repo, hashes);
  const mayRewrite = context.options.assumeUnpushed ? ["local", "unknown"] : ["local"];
  const stopper = hashes.find((hash) => !mayRewrite.includes(standingOf(verdict, hash)));
  if (stopper)
    throw notRewritten(
      `${stopper.slice(0, 10)} may have been pushed while the question was open.`,
      ...verdict.offlineBecause,
      "Run the command again to see where things stand.",
    );
}

function planRefs(plan: Plan, refs: RefChange[]): void {
  const moved = refs.find(({ gitDir, ref, before }) => readRef(plan.real, gitDir, ref) !== before);
  if (moved) throw notRewritten(`${shortName(moved.ref)} has moved meanwhile. Run the command again.`);
  plan.refs.push(...refs);
}

/** What differs where the commits have been pushed already. */
interface PublishedFix {
  note: Message | null;
  /** Throws if the commits may no longer be rewritten. */
  checkAgain(repo: Repo): void;
}

export async function fixCommits(
  context: FixContext,
  repo: Repo,
  rewrite: Rewrite,
  standard: FullStandard,
  audited: Record<string, unknown>,
  published?: PublishedFix,
): Promise<ExitCode> {
  const { out } = context;
  const { commits, tags, targets, holders } = rewrite;
  preview(context, rewrite, standard, published ? "commit" : "unpushed commit");
  const fields = { ...audited, rewrites: [...commits.keys()], stillHeldBy: holders };
  // The new hashes are not known until the commits are written and signed, which a dry run must not do.
  if (context.options.dryRun) {
    out.line("Dry run: nothing was written.");
    report(context, [], { ...fields, dryRun: true });
    return EXIT.done;
  }
  await requireConsent(context, "Rewrite them?");
  const checkAgain = published?.checkAgain ?? ((now: Repo) => refuseIfPushedSince(context, now, rewrite));
  if (canAsk(context)) checkAgain(openRepo(context.machine));
  out.flush();
  const { refs, replacements } = writeRewrite(repo, rewrite, standard);
  const outcome = await makeChange(context, { build: (plan) => planRefs(plan, refs) });
  const notes = [stalePointer(repo.config, replacements), published?.note].filter(
    (note) => note !== null && note !== undefined,
  );
  const declared = context.options.from?.flatMap((email) => ["--from", email]) ?? [];
  // A plain --fix moves only branches and tags, and leaves pushed commits alone.
  const fixable = published ? [] : holders.filter((ref) => ref.startsWith(HEADS) || ref.startsWith(TAGS));
  const theRest = ["gitguard", "audit", "--fix", ...declared, ...fixable.flatMap((ref) => ["--ref", ref])];
  return closeChange(context, outcome, {
    unchanged: "Nothing was changed.",
    done() {
      const backups = new Set(targets.map(({ hash }) => backupRef(hash)));
      const andTags = tags.size > 0 ? ` and ${plural(tags.size, "tag")}` : "";
      out.message({
        headline: `Rewrote ${plural(commits.size, "commit")}${andTags}. The old tip is kept as ${listed([...backups])}.`,
        remedies: [
          ...(fixable.length > 0 && fixable.length <= MOST_OFFERED ? [remedy("Fix the other refs too", theRest)] : []),
          remedy("Bring it back", "gitguard undo"),
        ],
      });
      for (const note of notes) {
        out.line();
        out.message(note);
      }
    },
    fields: { ...fields, notes: notes.map((note) => messageJson(out, note)) },
  });
}
