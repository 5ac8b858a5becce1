import type { Failure, Message } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import { type Remedy, safestFirst } from "#core/base/remedy.ts";
import { hideSecretLine } from "#core/base/secrets.ts";
import { isPrintable } from "#core/base/text.ts";
import { type Correction, type Finding, isProblem } from "#features/checks/finding.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import type { Output } from "../terminal/output.ts";
import { type Span, type Style, styled, whole } from "../terminal/spans.ts";

const SCHEMA_VERSION = 1;
const SEVERITY_STYLES: Record<Finding["severity"], Style> = { error: "red", warning: "yellow", info: "dim" };

/** A program may run what it finds here, so a command comes before a line that has a blank to fill in. */
function fixJson(out: Output, finding: Finding): string | null {
  const [command] = finding.alternatives ?? [];
  const hasCommand = finding.fix !== null && "commands" in finding.fix;
  return command && !hasCommand ? out.spell(command) : fixText(out, finding);
}

function fixText(out: Output, { id, fix }: Finding): string | null {
  if (!fix || "commands" in fix) return fix && out.spell(fix);
  // A corrected line may be the one that holds a password.
  return id === "config-syntax" && !out.reveal ? hideSecretLine(fix.text) : fix.text;
}

function shownCorrection(out: Output, finding: Finding, { text }: Correction): string {
  return isPrintable(text) ? out.safe(fixText(out, finding) ?? "") : text;
}

export function messageJson(out: Output, { remedies, verbatim: _, ...rest }: Message): object {
  const json = (item: Remedy): object => ({
    label: item.label,
    command: out.spell(item),
    repository: item.repository ?? out.reader?.host.away?.()?.folder ?? out.reader?.host.cwd ?? null,
    discards: item.discards ?? null,
  });
  return { ...rest, remedies: remedies && safestFirst(remedies).map(json) };
}

export function findingJson(out: Output, finding: Finding): object {
  const { id, severity, message, file, line } = finding;
  return { id, severity, message, file, line, fix: fixJson(out, finding) };
}

export function printFindings(
  { out, machine }: Context,
  findings: Finding[],
  print: (...spans: Span[]) => void = out.line.bind(out),
): void {
  for (const [i, finding] of findings.entries()) {
    const { id, severity, message, file, fix, alternatives = [] } = finding;
    if (i > 0) print();
    print(
      styled(SEVERITY_STYLES[severity], severity),
      "  ",
      styled("bold", id),
      file === null ? "" : whole(`  ${location(machine, finding)}`),
    );
    print(`  ${message}`);
    if (fix && "text" in fix) print(`  ${fix.label}:  `, out.toPaste(shownCorrection(out, finding, fix)));
    out.remedies(fix && "commands" in fix ? [fix, ...alternatives] : alternatives, print);
  }
}

/** Ends a command: the JSON object under --json, and otherwise the findings below whatever was printed. */
export function report(context: Context, findings: Finding[], fields: Record<string, unknown> = {}): void {
  const { out } = context;
  if (out.json)
    out.object({
      schemaVersion: SCHEMA_VERSION,
      ...fields,
      findings: findings.map((finding) => findingJson(out, finding)),
    });
  else if (findings.length > 0) {
    out.line();
    printFindings(context, findings);
  }
}

/** Ends a command when Git cannot read its config: there is no result, only the cause. */
export function reportUnreadable(
  context: Context,
  findings: Finding[],
  fields: Record<string, unknown> = {},
): ExitCode {
  if (context.out.json) report(context, findings, fields);
  else printFindings(context, findings, (...spans) => context.out.errorLine(...spans));
  return EXIT.failed;
}

export function reportFailure(out: Output, { id, message, more }: Failure): void {
  out.complain({ headline: message, ...more });
  const text = [message, ...(more.details ?? [])].join("\n");
  const finding = {
    id,
    severity: "error",
    message: text,
    file: more.file ?? null,
    line: more.line ?? null,
    fix: more.remedies?.[0] ? out.spell(more.remedies[0]) : null,
  };
  if (out.json) out.object({ schemaVersion: SCHEMA_VERSION, findings: [finding] });
}

export function exitFor(findings: Finding[]): ExitCode {
  return findings.some(isProblem) ? EXIT.problems : EXIT.done;
}
