import type { Message } from "#core/base/failure.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { askRemotes, type Inquiry, type Verdict } from "#features/audit/ask-remotes.ts";
import { type Doubt, Records } from "#features/audit/published.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Context } from "../context.ts";
import { canPrompt } from "../shared/prompts.ts";

type AskingContext = Context<{ fix?: boolean; offline?: boolean }>;

/** The time limits allow for a slow server, or for someone to type a passphrase. */
const SECONDS = { unattended: 15, interactive: 60 };

export function inquiryOf(context: Context): Inquiry {
  const mayPrompt = canPrompt(context);
  return {
    mayPrompt,
    seconds: mayPrompt ? SECONDS.interactive : SECONDS.unattended,
    announce: (remote) => context.out.showProgress(`Asking ${context.out.safe(remote)} what was pushed… `),
  };
}

/** Only --fix connects. A plain audit goes by this clone's own records. */
export function judgeCommits(context: AskingContext, repo: Repo, commits: string[]): Verdict {
  const { fix, offline } = context.options;
  const records = new Records(repo, commits);
  if (!fix) return { published: records.published, doubts: records.doubts, offlineBecause: [] };
  return askRemotes(repo, records, commits, offline ? "offline" : inquiryOf(context));
}

export function offlineRuleMessage(causes: string[]): Message {
  return {
    headline:
      "The offline rule was used: a commit counts as unpushed only if no tag holds it, and every branch that it has been on has a remote-tracking ref that never held it.",
    details: causes,
  };
}

/** `again` gives this very command, with more flags. */
export function doubtMessage(
  { options }: AskingContext,
  doubts: Doubt[],
  again: (...flags: string[]) => Command,
): Message {
  const mayBeSettled = doubts.every(({ settledBy }) => settledBy !== "nothing");
  const hasAsked = options.fix && !options.offline;
  const firstStep = (): Remedy => {
    if (mayBeSettled && !hasAsked) return remedy("Ask the remotes", again("--fix"));
    if (doubts.every(({ settledBy }) => settledBy === "fetching"))
      return remedy("Fetch, and try again", "git fetch --all --no-prune", again("--fix"));
    return remedy("See what they are", again("--fix", "--assume-unpushed", "--dry-run"));
  };
  const offline = options.offline ? ["--offline"] : [];
  return {
    headline: 'Those marked "pushed?" are not rewritten, because gitguard cannot tell whether they were pushed:',
    details: [...new Set(doubts.map(({ why }) => `${why}.`))],
    remedies: [
      firstStep(),
      {
        ...remedy("If you never pushed them", again("--fix", ...offline, "--assume-unpushed")),
        discards: "their old hashes, which others may have built on",
      },
    ],
  };
}
