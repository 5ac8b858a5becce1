import { isatty } from "node:tty";
import { decode } from "#core/base/bytes.ts";
import { Failure } from "#core/base/failure.ts";
import { once } from "#core/base/once.ts";
import { resolve } from "#core/config/resolve.ts";
import { noteInConfig } from "#core/git/refs.ts";
import { withMissedRule } from "#features/checks/includes/commit-warning.ts";
import { checkCheckout } from "#features/guard/checkout/check.ts";
import { checkCommit } from "#features/guard/commit/check.ts";
import { findInvocation, type Invocation } from "#features/guard/invocation.ts";
import { type GuardOutcome, PASS } from "#features/guard/outcome.ts";
import { checkPush } from "#features/guard/push/check.ts";
import { parsePushInput } from "#features/guard/push/input.ts";
import { withSharedFileWarning } from "#features/guard/shared-file-warning.ts";
import { howToSkip, isSkipped } from "#features/guard/skip.ts";
import { refreshCache } from "#features/hooks/cache.ts";
import { noteLook } from "#features/hooks/last-look.ts";
import { isRepeat } from "#features/hooks/last-message.ts";
import { HOOK_NAMES, type HookName } from "#features/hooks/names.ts";
import { runsAfterAnotherGuard } from "#features/hooks/status.ts";
import { cameUnasked, isToolsClone } from "#features/hooks/tool-clones.ts";
import { parsePushArguments } from "#model/remotes/flags.ts";
import type { PushedRef } from "#model/remotes/match-refs.ts";
import { type Repo, requireRepo } from "#model/repo/repo.ts";
import { defineCommand } from "../command.ts";
import { type Context, EXIT } from "../context.ts";
import { bugReport } from "../shared/bug.ts";
import { placeToName } from "../shared/place.ts";
import { messageJson, report, reportFailure } from "../shared/report.ts";
import { readPipe } from "../terminal/input.ts";

/** A million refs would fit. */
const MAX_INPUT_BYTES = 256 * 1024 * 1024;

/** Node exits 1 when it crashes, and so does many a shim. For our own scripts, a verdict has a status that neither uses. */
const STATUS_FOR_SCRIPTS = { blocked: 81, failed: 82 };

function readPushInput(): PushedRef[] {
  // Git never sends a zero byte or an endless line, so the start is enough to refuse a flood.
  const start = readPipe(0, 64 * 1024);
  if (start.length <= 64 * 1024) return parsePushInput(decode(start));
  parsePushInput(decode(start).split("\n", 1)[0] || "?");
  const rest = readPipe(0, MAX_INPUT_BYTES);
  if (rest.length > MAX_INPUT_BYTES)
    throw new Failure("usage", "the input is larger than 256 MiB, so it is not what Git gives a pre-push hook.");
  return parsePushInput(decode(Buffer.concat([start, rest])));
}

/** Git runs a hook at the top of the work tree, wherever the user's shell stands. */
function locateReader({ machine, gitDir }: Repo, invocation: Invocation | null): void {
  const typedIn = invocation?.typedIn ?? null;
  const wasNamed = invocation?.gitOptions.some((word) => /^(-C|--git-dir|--work-tree)/.test(word));
  // Git pushes submodules from inside them.
  if (typedIn !== null || wasNamed || gitDir.includes("/modules/"))
    machine.away = once(() => placeToName(machine, typedIn));
}

async function judge(repo: Repo, name: HookName, args: string[], invocation: Invocation | null): Promise<GuardOutcome> {
  const { config } = repo;
  if (name === "pre-commit")
    return withMissedRule(config, checkCommit(repo, invocation?.hasExactWords ? invocation.args : null));
  // The third argument is 0 when only files were checked out.
  if (name === "post-checkout") return args[2] === "0" ? PASS : checkCheckout(repo);
  const [remote, url = remote] = args;
  if (remote === undefined || url === undefined || isatty(0))
    throw new Failure(
      "usage",
      'the pre-push guard needs the arguments and input that Git gives the hook. Call it as: gitguard hook pre-push "$@"',
    );
  const typed = invocation && parsePushArguments(invocation.args, invocation.hasExactWords);
  const outcome = await checkPush(repo, { remote, url, refs: readPushInput(), typed, isUnderWay: true });
  const { look } = outcome;
  if (look && repo.machine.env.GITGUARD_SCRIPT !== undefined) noteLook(repo, look.remote, look.looked, look.settled);
  return outcome;
}

function printMessages({ out }: Context, { blocked, messages }: GuardOutcome): void {
  for (const [i, message] of messages.entries()) {
    if (blocked && messages[i - 1]?.remedies) out.errorLine();
    out.complain(message);
  }
}

async function runGuard(
  context: Context,
  name: HookName,
  args: string[],
  script: string | undefined,
): Promise<"passed" | "blocked"> {
  const { out, machine } = context;
  if (isSkipped(machine)) return "passed";
  const config = resolve(machine);
  const repo = requireRepo(config);
  if (script !== undefined && cameUnasked(machine, repo) && isToolsClone(machine, repo)) return "passed";
  const invocation = findInvocation(machine, name.replace(/^\w+-/, ""), process.ppid);
  locateReader(repo, invocation);
  const verdict = await judge(repo, name, args, invocation);
  const outcome = name === "post-checkout" ? verdict : withSharedFileWarning(config, verdict);
  const { blocked, messages, marks = [] } = outcome;
  for (const [key, value] of marks) noteInConfig(machine, key, value);
  if (script !== undefined && name !== "post-checkout")
    refreshCache(marks.length > 0 ? resolve(machine) : config, machine.env.GITGUARD_SETTINGS);
  if (messages.length > 0) {
    const lines = messages.flatMap((message) => out.plainLines(message));
    const isSaid = isRepeat(machine, repo, { pid: invocation?.pid ?? null, blocked, lines });
    // Where the Git command is not known, the order in which Git runs hooks has to do.
    const isSecond = invocation === null && script !== undefined && runsAfterAnotherGuard(config, name, script);
    if (!isSaid && !isSecond) printMessages(context, outcome);
  }
  report(context, [], { blocked, messages: messages.map((message) => messageJson(out, message)) });
  return blocked ? "blocked" : "passed";
}

export const hook = defineCommand({
  name: "hook",
  args: "<name> [args...]",
  about: "run one guard: the entry point for hook managers",
  completes: HOOK_NAMES,
  examples: ['hook pre-push "$@"'],
  async run(context) {
    const { out, machine } = context;
    const [typed, ...args] = context.args;
    const name = HOOK_NAMES.find((known) => known === typed);
    if (!name) throw new Failure("usage", `there is no guard named "${typed}". Choose from: ${HOOK_NAMES.join(", ")}.`);
    if (machine.env.GITGUARD_SKIP === "1") return EXIT.done;
    // Only gitguard's own hook scripts set this variable. A hook manager calls without it.
    const script = machine.env.GITGUARD_SCRIPT;
    out.complainsOnStdout = script !== undefined;
    try {
      const result = await runGuard(context, name, args, script);
      if (result === "passed") return EXIT.done;
      return script === undefined ? EXIT.problems : STATUS_FOR_SCRIPTS.blocked;
    } catch (error) {
      // Git takes this hook's status for the checkout's own.
      if (name === "post-checkout") {
        if (!(error instanceof Failure))
          reportFailure(out, bugReport(error, "the checkout is done, but its guard crashed"));
        return EXIT.done;
      }
      const action = name === "pre-push" ? "push" : "commit";
      const failure =
        error instanceof Failure ? error : bugReport(error, `${action} blocked, because its guard crashed`);
      failure.more.details = [...(failure.more.details ?? []), howToSkip(action, machine)];
      if (script === undefined) throw failure;
      reportFailure(out, failure);
      return STATUS_FOR_SCRIPTS.failed;
    }
  },
});
