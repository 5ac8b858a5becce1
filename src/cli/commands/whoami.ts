import { tilde } from "#core/base/paths.ts";
import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { resolveCrossChecked } from "#core/config/cross-check.ts";
import { globalFiles } from "#core/config/layers.ts";
import { entriesFor, type IncludeStep, type Resolution } from "#core/config/model.ts";
import { identityHistory } from "#features/checks/identity/history.ts";
import { inspectIdentity } from "#features/checks/inspect.ts";
import { type Field, formatPerson, type Identity, PARTS, type Person } from "#model/identity/identity.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";
import { defineCommand } from "../command.ts";
import { type Context, EXIT } from "../context.ts";
import { entryJson, includeJson, printIncludes, printValue, valueText } from "../shared/entries.ts";
import { report, reportUnreadable } from "../shared/report.ts";
import type { Output } from "../terminal/output.ts";
import { styled } from "../terminal/spans.ts";

const EXTRAS = { signingKey: "user.signingKey", sshCommand: "core.sshCommand" };

function extraField({ out }: Context, config: Resolution, key: string): Field | null {
  const overrides = entriesFor(config, key);
  const variable = key === EXTRAS.sshCommand ? config.machine.env.GIT_SSH_COMMAND : undefined;
  if (variable !== undefined) return { value: variable, from: "GIT_SSH_COMMAND", entry: null, overrides };
  const entry = overrides.pop();
  return entry ? { value: valueText(out, entry), from: entry.key, entry, overrides } : null;
}

function fieldJson(out: Output, { value, from, entry, overrides }: Field): object {
  return {
    value,
    from,
    entry: entry && entryJson(out, entry),
    overrides: overrides.map((lost) => entryJson(out, lost)),
  };
}

export function printHeadline({ out }: Context, { author, committer }: Identity, profile: string | null): void {
  out.line(styled("bold", formatPerson(author)), profile ? `  (profile ${profile})` : "");
  if (formatPerson(author) !== formatPerson(committer))
    out.line("committed by ", styled("bold", formatPerson(committer)));
}

function printSources(context: Context, { author, committer }: Identity, extras: (Field | null)[]): void {
  const distinct = PARTS.flatMap((part) => (committer[part].value === author[part].value ? [] : [committer[part]]));
  const fields = [author.email, author.name, ...distinct, ...extras].filter((field): field is Field =>
    Boolean(field?.from),
  );
  const label = ({ from }: Field): string => (from === "auto" ? "Git's guess" : (from ?? ""));
  const width = Math.max(...fields.map((field) => label(field).length));
  if (fields.length > 0) context.out.line();
  const shownAlready: IncludeStep[] = [];
  for (const field of fields) {
    printValue(context, label(field).padEnd(width), field.value || '""', field.entry, field.overrides, {
      shownAlready,
    });
    shownAlready.push(...(field.entry?.via ?? []));
  }
}

function whereOtherToolsDiffer({ machine, includes, entries }: Resolution): string[] {
  const [xdg, home] = globalFiles(machine);
  const isHidden = xdg && home && entries.some(({ file }) => file === xdg) && machine.fs.stat(home).kind !== "missing";
  const byRemote = includes.some(({ matched, condition }) => matched && condition?.startsWith(REMOTE_KEYWORD));
  const notes: string[] = [];
  if (byRemote) notes.push("clients built on libgit2 ignore hasconfig rules, so they may use another email here.");
  if (isHidden)
    notes.push(
      `Git reads ${tilde(machine, xdg)}, but "git config --global" passes over it, because ${tilde(machine, home)} exists.`,
    );
  return notes;
}

export const whoami = defineCommand({
  name: "whoami",
  about: "who the next commit here is by, and why",
  examples: ["whoami", "whoami --explain -C ~/corp-repo/app"],
  flags: {
    explain: { about: "also list each include, and why it matched or not" },
    short: { about: "one line: the email and the profile" },
  },
  run(context) {
    const { out, options } = context;
    const config = resolveCrossChecked(context.machine);
    const { identity, findings } = inspectIdentity(config);
    if (config.problems.length === 0 && !options.short) findings.push(...identityHistory({ config, found: findings }));
    const profile = activeProfile(config);
    const notes = options.explain ? whereOtherToolsDiffer(config) : [];
    const signingKey = extraField(context, config, EXTRAS.signingKey);
    const sshCommand = extraField(context, config, EXTRAS.sshCommand);
    const personJson = ({ name, email }: Person): object => ({
      name: fieldJson(out, name),
      email: fieldJson(out, email),
    });
    const fields = out.json
      ? {
          profile,
          author: personJson(identity.author),
          committer: personJson(identity.committer),
          signingKey: signingKey && fieldJson(out, signingKey),
          sshCommand: sshCommand && fieldJson(out, sshCommand),
          ...(options.explain && { includes: config.includes.map(includeJson), notes }),
        }
      : {};
    if (config.problems.length > 0) return reportUnreadable(context, findings, fields);

    if (options.short && !out.json)
      out.line(identity.author.email.value || "(no email)", profile ? ` (${profile})` : "");
    else {
      printHeadline(context, identity, profile);
      printSources(context, identity, [signingKey, sshCommand]);
      if (options.explain) printIncludes(context, config);
      for (const note of notes) out.line(`Note: ${note}`);
      report(context, findings, fields);
    }
    return findings.some(({ severity }) => severity === "error") ? EXIT.problems : EXIT.done;
  },
});
