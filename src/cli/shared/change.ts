import { tilde } from "#core/base/paths.ts";
import { hideSecretLine } from "#core/base/secrets.ts";
import { plural } from "#core/base/text.ts";
import { applyChange, type Change, type Planned, planChange } from "#core/changes/apply.ts";
import type { Plan } from "#core/changes/plan.ts";
import { diffLines } from "#core/changes/preview.ts";
import { type FileChange, modeOf, sameContent } from "#core/changes/state.ts";
import type { Finding } from "#features/checks/finding.ts";
import { type EmailChange, emailChanges } from "#features/scan/known.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { type Style, styled, whole } from "../terminal/spans.ts";
import { canAsk, requireConsent } from "./prompts.ts";
import { report } from "./report.ts";

const DIFF_STYLES: Record<string, Style> = { "+": "green", "-": "red", "@": "cyan" };

function action({ before, after }: FileChange): string {
  if (before.kind === "absent") return "create";
  return after.kind === "absent" ? "delete" : "modify";
}

function visibleDiff({ out }: Context, change: FileChange): string[] {
  return diffLines(change).map((line) => (out.reveal ? line : hideSecretLine(line)));
}

const OWN_PROGRAM = /\/gitguard\/((hooks\/)?[a-z-]+\.sh$|template\/)/;

/** `brief` only names gitguard's own programs, and those that come or go whole, which would bury the lines that matter. */
export function printPlan(context: Context, plan: Plan, brief: boolean, files = plan.files): void {
  const { out, machine } = context;
  for (const change of files) {
    const { path, before, after } = change;
    const name = tilde(machine, path);
    const isProgram = ((modeOf(after) ?? modeOf(before) ?? 0) & 0o100) !== 0;
    if (sameContent(before, after)) out.line(styled("bold", `chmod ${modeOf(after)?.toString(8)} ${name}`));
    else if (brief && (OWN_PROGRAM.test(path) || (isProgram && action(change) !== "modify")))
      out.line(styled("bold", `${action(change)} ${name}`));
    else {
      const oldName = before.kind === "absent" ? "/dev/null" : name;
      out.line(styled("bold", `--- ${oldName}`));
      const newName = after.kind === "absent" ? "/dev/null" : name;
      out.line(styled("bold", `+++ ${newName}`));
      for (const line of visibleDiff(context, change)) {
        const style = DIFF_STYLES[line.charAt(0)];
        out.line(whole(line, style));
      }
    }
  }
  for (const { ref, before, after } of plan.refs)
    out.line(`${ref}: ${before?.slice(0, 10) ?? "(none)"} -> ${after?.slice(0, 10) ?? "(none)"}`);
  for (const { from, to } of plan.renames) out.line(`rename the branch ${from} to ${to}`);
}

export interface Outcome<T> extends Planned<T> {
  /** Something was really written. */
  written: boolean;
}

interface Request<T> extends Omit<Change<T>, "command"> {
  /** The change's title in the undo journal. By default it is the command line. */
  command?: Change<T>["command"];
  /** The question to ask, below the plan, before applying it. A function returns null if there is no need to ask. */
  confirm?: string | ((result: T) => string | null);
  /** Prints a summary instead of the whole plan, before the question and under --dry-run. */
  summarize?: (planned: Planned<T>) => void;
  /** Makes the plan name whole programs instead of listing them, under --dry-run too. */
  brief?: boolean;
}

const MOST_NAMED = 5;

function printEmailChanges({ out, machine }: Context, changes: EmailChange[]): void {
  if (changes.length === 0) return;
  const rows = changes.map(({ path, from, to }) => `${tilde(machine, path)}: ${from ?? "none"} -> ${to ?? "none"}`);
  const rest = rows.splice(MOST_NAMED);
  const headline = `This changes the email of ${plural(changes.length, "repository", "repositories")}:`;
  out.message({ headline, details: rest.length > 0 ? [...rows, `and ${rest.length} more`] : rows });
  out.line();
}

/** Plans a command's change, previews it or asks about it, and applies it. */
export async function makeChange<T>(context: Context, request: Request<T>): Promise<Outcome<T>> {
  const change: Change<T> = { command: context.title, ...request };
  const planned = planChange(context.machine, change);
  const emails = emailChanges(planned.plan);
  context.changesEmailOf = [...(context.changesEmailOf ?? []), ...emails];
  if (context.options.dryRun) {
    if (request.summarize) request.summarize(planned);
    else printPlan(context, planned.plan, request.brief ?? false);
    if (emails.length > 0) context.out.line();
    printEmailChanges(context, emails);
    return { ...planned, written: false };
  }
  const question = typeof request.confirm === "function" ? request.confirm(planned.result) : request.confirm;
  if (question && !planned.plan.isEmpty) {
    if (request.summarize) request.summarize(planned);
    else printPlan(context, planned.plan, true);
    context.out.line();
  }
  printEmailChanges(context, emails);
  if (question && !planned.plan.isEmpty) await requireConsent(context, question);
  else if (emails.length > 0 && canAsk(context)) await requireConsent(context, "Go ahead?");
  return applyPlanned(context, change, planned);
}

export function applyPlanned<T>(context: Context, change: Change<T>, planned: Planned<T>): Outcome<T> {
  // A handler makes Node hold these signals until the writes, which are synchronous, are over.
  const hold = (): void => {};
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  for (const signal of signals) process.on(signal, hold);
  try {
    const progress = (done: number, all: number): void =>
      context.out.progress(() => `Writing: ${Math.floor((done * 100) / all)}%`);
    const applied = applyChange({ ...change, progress, confirmedUnder: context.askedUnder }, planned);
    // A later question starts from what has just been written.
    context.askedUnder = undefined;
    return { ...applied, written: !applied.plan.isEmpty };
  } finally {
    for (const signal of signals) process.off(signal, hold);
  }
}

interface Closing {
  /** The line to print if there was nothing to do. */
  unchanged: string;
  /** Prints what was done. */
  done: () => void;
  findings?: Finding[];
  fields?: Record<string, unknown>;
}

export function changeJson(context: Context, plan: Plan): Record<string, unknown> {
  if (!context.out.json) return {};
  // Thousands of repositories get the same few scripts.
  const created = new Map<Buffer, string>();
  const diffOf = (change: FileChange): string => {
    const data = change.before.kind === "absent" && change.after.kind === "file" ? change.after.data : null;
    const diff = (data && created.get(data)) ?? visibleDiff(context, change).join("\n");
    if (data) created.set(data, diff);
    return diff;
  };
  const files = plan.files.map((change) => ({
    path: change.path,
    action: action(change),
    diff: context.options.dryRun ? diffOf(change) : undefined,
  }));
  const emails = context.changesEmailOf && { changesEmailOf: context.changesEmailOf };
  return { dryRun: context.options.dryRun === true, changes: files, refs: plan.refs, ...emails };
}

export function closeChange(context: Context, { plan, written }: Outcome<unknown>, closing: Closing): ExitCode {
  const { out } = context;
  if (written) closing.done();
  else out.line(plan.isEmpty ? closing.unchanged : "Dry run: nothing was written.");
  report(context, closing.findings ?? [], { ...closing.fields, ...changeJson(context, plan) });
  return EXIT.done;
}
