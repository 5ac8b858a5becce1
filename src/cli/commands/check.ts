import { Failure, type Message } from "#core/base/failure.ts";
import { child, location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { plural } from "#core/base/text.ts";
import { entriesFor } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { standingIn } from "#core/git/find-repositories.ts";
import { listCommits } from "#core/git/log.ts";
import { sharedRuleFindings } from "#features/checks/config/shared-rules.ts";
import type { Finding } from "#features/checks/finding.ts";
import { checkAuthors, type Offence } from "#features/team/authors.ts";
import { committedRules } from "#features/team/committed-rules.ts";
import { type Range, requireRange } from "#features/team/range.ts";
import { emailFault } from "#model/identity/email.ts";
import { breachOf, describeBreach, type EmailLimits, hasLimits } from "#model/policy/email-limits.ts";
import { EMAIL_PATTERN_KEY, SHARED_FILE, type SharedRules } from "#model/policy/shared-rules.ts";
import { openRepo } from "#model/repo/repo.ts";
import { defineCommand } from "../command.ts";
import { type Context, EXIT } from "../context.ts";
import { report } from "../shared/report.ts";

const MOST_AUTHORS = 20;
const MOST_COMMITS_EACH = 20;

function limitsIn(rules: SharedRules[]): EmailLimits {
  const lists = rules.map((one) => entriesFor(one, EMAIL_PATTERN_KEY));
  return { retired: [], patternLists: lists.filter((list) => list.length > 0) };
}

function noRules({ machine }: Context, range: Range, findings: Finding[]): Failure {
  const startsIn = machine.away?.()?.folder ?? machine.fs.realPath(machine.env.PWD ?? ".") ?? machine.cwd;
  const top = resolve(standingIn(machine, startsIn)).repository?.workTree;
  // A full path is given only where it is needed, since it is of no use in the log of a CI job.
  const isBelowTop = top && top !== startsIn && !machine.away?.()?.gitDir;
  const file = isBelowTop ? { path: child(top, SHARED_FILE) } : SHARED_FILE;
  const add = commandInProse(machine, ["git", "config", "--file", file, EMAIL_PATTERN_KEY, "*@<your domain>"]);
  return new Failure(
    "refused",
    `there are no rules to check: no ${SHARED_FILE} in ${range.text} has an emailPattern.`,
    {
      details: [
        ...findings.map((item) => `${location(machine, item)}: ${item.message}`),
        `Add one, and commit the file: ${add}`,
      ],
    },
  );
}

function describeOffence({ machine }: Context, { email, breach, hashes }: Offence, atTip: EmailLimits): Message {
  const commits = listCommits(machine, hashes.slice(0, MOST_COMMITS_EACH), "--no-walk=unsorted");
  const unlisted = hashes.length - commits.length;
  const fix = ["gitguard", "audit", "--fix", "--published", ...(emailFault(email) ? [] : ["--from", email])];
  const headline = `${plural(hashes.length, "commit")} by ${email || "no email"}, but ${describeBreach(machine, breach)}`;
  const rows = commits.map(({ hash, subject }) => `${hash.slice(0, 10)} ${subject}`);
  if (unlisted > 0) rows.push(`and ${unlisted} more`);
  if (hasLimits(atTip) && breachOf(atTip, email) === null)
    rows.push(`This change's own ${SHARED_FILE} allows that email. If that is meant, merge the new pattern first.`);
  return {
    headline,
    details: [
      ...rows,
      "The author sets an allowed email in their own clone, with: git config --local user.email <email>",
    ],
    remedies: [remedy("Then, on that branch, this fixes the commits and prints the push", fix)],
  };
}

function printResult(context: Context, range: Range, checked: number, offences: Offence[]): void {
  const { out, machine } = context;
  const atTip = limitsIn(offences.length > 0 ? committedRules(machine, range.tips) : []);
  for (const offence of offences.slice(0, MOST_AUTHORS)) {
    out.message(describeOffence(context, offence, atTip));
    out.line();
  }
  if (offences.length > MOST_AUTHORS)
    out.line(`${plural(offences.length - MOST_AUTHORS, "more author")} failed. --json lists every commit.`);
  const failed = offences.reduce((count, { hashes }) => count + hashes.length, 0);
  const verdict = failed > 0 ? `${failed} failed.` : "None failed.";
  if (checked === 0) out.line(`There are no commits in ${range.text}. To check others, give their range.`);
  else out.line(`Checked ${plural(checked, "commit")} in ${range.text}. ${verdict}`);
}

export const check = defineCommand({
  name: "check",
  args: "[range]",
  completes: "refs",
  about: "for CI: fail if an author's email breaks the rules in .gitguard",
  examples: ["check", "check origin/main..HEAD"],
  async run(context) {
    const { out, machine, args } = context;
    const repo = openRepo(machine);
    const range = requireRange(repo, args[0]);
    // The base's rules count too, so that a change cannot lift its own check.
    const rules = committedRules(machine, [...range.bases, ...range.tips]);
    const findings = rules.flatMap(sharedRuleFindings);
    const limits = limitsIn(rules);
    if (!hasLimits(limits)) throw noRules(context, range, findings);
    const { checked, offences } = await checkAuthors(machine, range.revisions, limits);
    if (!out.json) printResult(context, range, checked, offences);
    const commits = out.json
      ? offences.flatMap(({ email, hashes }) => hashes.map((hash) => ({ hash, author: email })))
      : [];
    report(context, findings, { range: range.text, checked, commits });
    return offences.length > 0 ? EXIT.problems : EXIT.done;
  },
});
