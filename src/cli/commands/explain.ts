import { Failure } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import { resolveCrossChecked } from "#core/config/cross-check.ts";
import { canonicalKey } from "#core/config/keys.ts";
import { describeInclude, type Entry, entriesFor, type Resolution, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { includesLeftOut } from "#features/checks/includes/near-miss.ts";
import { inspectIdentity } from "#features/checks/inspect.ts";
import { IDENTITY_KEYS } from "#model/identity/identity.ts";
import { defineCommand } from "../command.ts";
import { type Context, EXIT } from "../context.ts";
import { entryJson, includeJson, printIncludes, printValue, valueText, where } from "../shared/entries.ts";
import { report, reportUnreadable } from "../shared/report.ts";
import { styled, whole } from "../terminal/spans.ts";

/** Git does not mark the keys whose values add up; these are the common ones. An empty value clears the first kind. */
const CLEARABLE_LISTS =
  /^(safe\.directory|push\.pushoption|gitguard\.(allow|allowoverwrite|protect|protecttag|nodirect\w+|formeremail))$|\.(helper|extraheader|event)$/;
const OTHER_LISTS = /^(include\.path|remote\..*\.(url|pushurl|fetch|push))$|\.(insteadof|pushinsteadof)$/;

function isClearable({ machine }: Resolution, key: string): boolean {
  return CLEARABLE_LISTS.test(key) || (/^remote\..*\.(push)?url$/.test(key) && machine.git.has("urlReset"));
}

/** The defaults of the keys that decide who a commit is by and where a push goes. */
const DEFAULTS: Record<string, string> = {
  "push.default": '"simple"',
  "push.autosetupremote": "false",
  "push.followtags": "false",
  "remote.pushdefault": "the branch's own remote, or else origin",
  "branch.autosetupmerge": "true",
  "user.useconfigonly": "false",
  "user.signingkey": "the committer's email, for GPG",
  "commit.gpgsign": "false",
  "tag.gpgsign": "false",
  "gpg.format": '"openpgp"',
  "core.sshcommand": '"ssh"',
  "core.hookspath": "the hooks folder in .git",
  "gitguard.checkidentity": "true",
  "gitguard.strictupstream": "false",
  "gitguard.protect": "main, master and the remote's default branch",
};

function printEverything(context: Context, config: Resolution): void {
  const { out, machine } = context;
  let previous: Entry | undefined;
  for (const entry of config.entries) {
    if (entry.file !== previous?.file || entry.via !== previous.via) {
      const via = entry.via.map((step) => `, via ${describeInclude(step)}`).join("");
      if (entry.file !== null || previous?.file !== null)
        out.line(styled("bold", location(machine, { ...entry, line: null })), styled("dim", `  ${entry.scope}${via}`));
    }
    out.line(styled("dim", String(entry.line ?? "").padStart(5)), `  ${entry.key} = `, whole(valueText(out, entry)));
    previous = entry;
  }
  printIncludes(context, config);
}

function describeDefault(key: string): string {
  const whose = key.startsWith("gitguard.") ? "The" : "Git's";
  return DEFAULTS[key] ? ` ${whose} default is ${DEFAULTS[key]}.` : "";
}

function printList(context: Context, key: string, all: Entry[], mayBeCleared: boolean): void {
  const { out } = context;
  const position = mayBeCleared ? all.findLastIndex(({ value }) => !value) : -1;
  const used = all.slice(position + 1);
  const last = used.pop();
  const reset = all[position];
  if (last) printValue(context, key, valueText(out, last), last, used, { lostAs: "adds to" });
  else printValue(context, key, "(an empty list)", reset ?? null, []);
  if (!reset) return;
  const indent = " ".repeat(key.length + 4);
  if (last) out.line(`${indent}an empty value has cleared the list`, where(context, reset));
  for (const dropped of all
    .slice(0, position)
    .filter(({ value }) => value)
    .reverse())
    out.line(`${indent}which drops ${valueText(out, dropped)}   ${dropped.scope}`, where(context, dropped));
}

function printKey(context: Context, config: Resolution, key: string): void {
  const { out } = context;
  const all = entriesFor(config, key);
  const last = all.at(-1);
  if (!last) out.line(`${key} is not set here.${describeDefault(key)}`);
  else if (isClearable(config, key) || OTHER_LISTS.test(key)) printList(context, key, all, isClearable(config, key));
  else printValue(context, key, valueText(out, last), last, all.slice(0, -1));
  const wouldSet = includesLeftOut(config).filter(
    ({ matched, path }) => !matched && winner(resolveFile(config, path), key),
  );
  if (wouldSet.length > 0) printIncludes(context, config, wouldSet, "These includes would set it, but do not apply:");
}

export const explain = defineCommand({
  name: "explain",
  args: "[key]",
  about: "where a setting comes from; with no key, all of them",
  examples: ["explain push.default", "explain"],
  run(context) {
    const {
      out,
      args: [typed],
    } = context;
    const key = typed === undefined ? undefined : canonicalKey(typed);
    if (key === null)
      throw new Failure("usage", `"${typed}" is not a config key. A key looks like user.email or remote.origin.url.`);
    const config = resolveCrossChecked(context.machine);
    const aboutIdentity = key === undefined || IDENTITY_KEYS.includes(key);
    const findings = inspectIdentity(config).findings.filter(({ id }) => aboutIdentity || !id.startsWith("identity-"));
    const entries = key === undefined ? config.entries : entriesFor(config, key);
    const fields = out.json
      ? { entries: entries.map((entry) => entryJson(out, entry)), includes: config.includes.map(includeJson) }
      : {};
    if (config.problems.length > 0) return reportUnreadable(context, findings, fields);
    if (!out.json && key === undefined) printEverything(context, config);
    if (!out.json && key !== undefined) printKey(context, config, key);
    report(context, findings, fields);
    return EXIT.done;
  },
});
