import { Failure } from "#core/base/failure.ts";
import { safestFirst } from "#core/base/remedy.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import type { Audience } from "#features/rehearse/stage.ts";
import type { Step } from "#features/rehearse/step.ts";
import type { Context } from "../context.ts";
import { type Style, styled } from "../terminal/spans.ts";
import { where } from "./entries.ts";
import { canPrompt } from "./prompts.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const RESULT_STYLES: Record<Step["result"], Style> = { ok: "green", failed: "red", "not-tried": "yellow" };

/** Loads the rehearsal, and with it simple-git. An interruption stops the step, and lets it clear up. */
export async function rehearsing<T>(
  context: Context,
  work: (rehearsal: typeof import("#features/rehearse/rehearse.ts"), audience: Audience) => Promise<T>,
): Promise<T> {
  const { out } = context;
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort(new Failure("usage", "cancelled. Nothing was changed."));
  const audience: Audience = {
    isInteractive: canPrompt(context),
    signal: interruption.signal,
    // The line is shown at once and only once, because a later one would wipe out the question for a passphrase.
    announce: (doing) => out.showProgress(`${out.safe(doing)}… `),
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work(await import("#features/rehearse/rehearse.ts"), audience);
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

export function printSteps(context: Context, steps: Step[]): void {
  const { out } = context;
  const width = Math.max("failed".length, ...steps.map(({ result }) => result.length));
  const indent = " ".repeat(width + "  commit   ".length);
  for (const { name, result, summary, at, said, advice, correction, remedies } of steps) {
    out.line(
      styled(RESULT_STYLES[result], result.padEnd(width)),
      `  ${name.padEnd(6)}   ${summary}`,
      at?.file ? where(context, at) : "",
    );
    for (const [i, line] of said.entries()) {
      const lead = i === 0 ? "Git said: " : "          ";
      out.line(`${indent}${lead}${line}`);
    }
    for (const line of advice) out.line(indent + line);
    if (correction) out.line(`${indent}${correction.label}:  `, out.toPaste(out.safe(correction.text)));
    out.remedies(remedies, (...spans) => out.line(indent.slice(2), ...spans));
  }
}

export function stepJson({ name, remote, result, summary, said }: Step): object {
  const output = result === "not-tried" ? [summary, ...said] : said;
  return { name, remote, result, output: output.join("\n") || (result === "failed" ? summary : null), summary };
}

export function stepFinding({ name, summary, at, said, advice, correction, remedies }: Step): Finding {
  const words = said.length > 0 ? [`Git said: ${said.join("; ")}`] : [];
  const message = [`The ${name} step failed: ${summary.replace(/\.$/, "")}.`, ...advice, ...words].join(" ");
  return finding("verify-failed", "error", at, message, safestFirst(remedies)[0] ?? correction);
}
