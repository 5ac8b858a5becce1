import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Command } from "#core/base/shell.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { plural } from "#core/base/text.ts";
import { resolve } from "#core/config/resolve.ts";
import { listCommits } from "#core/git/log.ts";
import { shortName } from "#core/git/names.ts";
import type { Verdict } from "#features/audit/ask-remotes.ts";
import {
  auditStandard,
  findWrongCommits,
  mailmapLines,
  noRightEmail,
  requireRightEmail,
  revisionsOf,
  wrongTags,
} from "#features/audit/find.ts";
import { mayHaveOwnPublished } from "#features/audit/own-branch.ts";
import { chooseTargets, notRewritten, planRewrite } from "#features/audit/plan-rewrite.ts";
import { unsignedCommits } from "#features/audit/unsigned.ts";
import { identityHistory } from "#features/checks/identity/history.ts";
import { missedRules } from "#features/checks/includes/missed-rules.ts";
import { tagsMadeHere } from "#model/history/travels.ts";
import type { Expected } from "#model/profiles/emails/expected.ts";
import type { FullStandard, Standard } from "#model/profiles/emails/standard.ts";
import { requireEmail } from "#model/profiles/stored/fields.ts";
import { requireRepo } from "#model/repo/repo.ts";
import { type ContextOf, defineCommand, type Flags, WRITE_FLAGS } from "../command.ts";
import { EXIT, type ExitCode } from "../context.ts";
import { report } from "../shared/report.ts";
import { settleDoubt } from "./audit-choice.ts";
import { doubtMessage, judgeCommits, offlineRuleMessage } from "./audit-doubts.ts";
import { fixCommits } from "./audit-fix.ts";
import { fixPublished } from "./audit-published.ts";
import { type AuditTally, addUnsigned, survey } from "./audit-survey.ts";

const FLAGS = {
  fix: { about: "rewrite those that were never pushed", inTitle: true },
  from: { value: "email", about: "also treat this email as your own (repeatable)", repeatable: true },
  ref: {
    value: "name",
    about: "fix this branch or tag, not the current branch (repeatable)",
    completes: "refs",
    repeatable: true,
  },
  published: { about: "with --fix, also rewrite what only your own branch holds on the remote", inTitle: true },
  sign: { about: "also look for your unpushed commits that are not signed; --fix signs them" },
  offline: { about: "do not ask the remotes what was pushed" },
  assumeUnpushed: { about: "also rewrite commits of which gitguard cannot tell whether they were pushed" },
  ...WRITE_FLAGS,
} satisfies Flags;

type AuditContext = ContextOf<typeof FLAGS>;

/** Returns the command that the user ran, with more flags. */
function again({ args, options }: AuditContext, ...more: string[]): Command {
  const repeated = (flag: string, values: string[] = []): string[] => values.flatMap((value) => [flag, value]);
  const assumed = options.assumeUnpushed ? ["--assume-unpushed"] : [];
  return [
    "gitguard",
    "audit",
    ...args,
    ...repeated("--from", options.from),
    ...repeated("--ref", options.ref),
    ...assumed,
    ...(options.sign ? ["--sign"] : []),
    ...more,
  ];
}

function describeRightEmail({ email, by }: Expected, foundOthers: boolean, isRuleMissed: boolean): string {
  const wanted = by ? `${email}, by ${by}` : email;
  if (isRuleMissed)
    return `They were held to ${wanted}, but a rule for another email misses this repository. Fix it, and audit again.`;
  return `The right email here is ${wanted}.${foundOthers ? "" : " None has one of your other emails."}`;
}

function printSummary(
  context: AuditContext,
  { read, byEmail, unclaimed, unsigned }: AuditTally,
  { expected }: Standard,
  isRuleMissed: boolean,
): void {
  const { out } = context;
  if (byEmail.size + unsigned.size > 0) out.line();
  const conclusion = expected ? ` ${describeRightEmail(expected, byEmail.size > 0, isRuleMissed)}` : "";
  out.line(`Checked ${plural(read, "commit")}.${conclusion}`);
  for (const [email, { local, published, unknown }] of byEmail) {
    const unsure = unknown > 0 ? `, ${unknown} perhaps pushed` : "";
    out.line(`  ${email}: ${plural(local + published + unknown, "commit")}, ${published} already pushed${unsure}`);
  }
  for (const email of unclaimed)
    out.suggest(remedy(`Some have your name with ${email}. If that was yours`, again(context, "--from", email)));
}

async function runAudit(context: AuditContext): Promise<ExitCode> {
  const { out, machine, options, args } = context;
  const config = resolve(machine);
  const repo = requireRepo(config);
  const targets = options.fix || options.ref ? chooseTargets(repo, options.ref ?? []) : [];
  const standard = auditStandard(config, options.from?.map(requireEmail) ?? []);
  // Whoever names the wrong email with --from has chosen already.
  const doubt = options.fix && !options.from ? standard.doubt() : null;
  if (doubt) {
    await settleDoubt(context, doubt, again(context, "--fix", ...(options.published ? ["--published"] : [])));
    return runAudit(context);
  }
  const { expected } = standard;
  const withRightEmail = (): FullStandard => requireRightEmail(config, standard);
  if (options.published) return fixPublished(context, repo, targets, withRightEmail());
  const fixing = options.fix ? withRightEmail() : null;
  const ranges = args.length === 0 && options.ref ? targets.map(({ ref }) => ref) : args;
  const judge = (commits: string[]): Verdict => judgeCommits(context, repo, commits);
  const found = await survey(context, findWrongCommits(config, ranges, standard, judge), standard);
  const unsigned = options.sign
    ? unsignedCommits(machine, revisionsOf(config, ranges), withRightEmail().expected.email)
    : [];
  if (unsigned.length > 0)
    addUnsigned(context, found, listCommits(machine, unsigned, "--no-walk=unsorted"), judge(unsigned));
  const toSign = new Set(unsigned.filter((hash) => found.unsigned.get(hash) === "local"));
  // Where another rule or a pin decides, a near miss changes nothing.
  const missed = expected?.by ? [] : missedRules(config);
  printSummary(context, found, standard, missed.length > 0);
  const publishedEmails = [...found.byEmail].filter(([, { published }]) => published > 0).map(([email]) => email);
  const mailmap = mailmapLines(config, publishedEmails, standard);
  const tags = args.length === 0 ? wrongTags(config, standard) : [];
  const others = tags.filter(({ ref }) => !options.fix || !targets.some((target) => target.ref === ref));
  const remade = tagsMadeHere(repo, others).flatMap(({ ref }) => ["--ref", ref]);
  const messages: Message[] = [];
  if (expected === null) messages.push(noRightEmail(config, standard));
  if (mailmap.length > 0) {
    if (args.length === 0 && mayHaveOwnPublished(repo, standard))
      messages.push({
        headline: "If only this branch holds the pushed ones, as for an open pull request, they can still be fixed.",
        remedies: [remedy("See whether it does", again(context, "--fix", "--published", "--dry-run"))],
      });
    messages.push({
      headline:
        "To show pushed commits under the right email, add this to .mailmap. That publishes the old email again:",
      details: mailmap,
      verbatim: true,
    });
  }
  if (found.offlineBecause.length > 0) messages.push(offlineRuleMessage(found.offlineBecause));
  if (found.doubts.size > 0)
    messages.push(doubtMessage(context, [...found.doubts], (...flags) => again(context, ...flags)));
  if (others.length > 0)
    messages.push({
      headline: "These tags have one of your other emails as their tagger:",
      details: others.map(({ ref, tagger }) => `${shortName(ref)}  ${tagger.email}`),
      remedies: remade.length > 0 ? [remedy("If you have not pushed them", again(context, "--fix", ...remade))] : [],
    });
  for (const message of messages) {
    out.line();
    out.message(message);
  }

  const tallies = [...found.byEmail];
  const fields = {
    expected: expected?.email ?? null,
    commits: found.commits,
    addresses: tallies.map(([address, { local, published, unknown }]) => ({
      address,
      unpushed: local,
      pushed: published + unknown,
      unknown,
    })),
    tags: tags.map(({ ref, tagger }) => ({ ref, tagger: tagger.email })),
    mailmap,
    ...(options.sign && { unsigned: [...found.unsigned].map(([hash, standing]) => ({ hash, standing })) }),
    ...(options.fix && { usedOfflineRule: found.offlineBecause.length > 0 }),
  };
  const findings = [...missed, ...identityHistory({ config, found: missed })];
  const faulty = { wrong: found.rewritable, unsigned: toSign };
  const rewrite = fixing && planRewrite(repo, targets, faulty, fixing);
  if (rewrite && missed.length > 0 && found.rewritable.size > 0) {
    if (!out.json) report(context, findings);
    throw notRewritten(
      "a rule for another email misses this repository, so either email may be the wrong one. Fix it first.",
    );
  }
  if (fixing && rewrite) {
    if (findings.length > 0 && !out.json) report(context, findings);
    const code = await fixCommits(context, repo, rewrite, fixing, fields);
    const isAnyElsewhere = [...found.rewritable, ...toSign].some((hash) => !rewrite.commits.has(hash));
    if (!isAnyElsewhere && found.doubts.size === 0) return code;
    out.line();
    if (found.doubts.size > 0) out.line('The commits marked "pushed?" are not fixed.');
    if (isAnyElsewhere)
      out.line("The commits that are not on this branch are not fixed. Name their branch with --ref.");
    return EXIT.problems;
  }
  if (found.rewritable.size > 0 || (options.fix && toSign.size > 0))
    throw notRewritten("none of these commits is on the current branch. Name their branch with --ref.");
  if (toSign.size > 0 || tallies.some(([, { local }]) => local > 0)) {
    out.line();
    const hasBranchToFix = options.ref !== undefined || repo.branch !== null;
    if (hasBranchToFix) out.suggest(remedy("Fix the unpushed ones", again(context, "--fix")));
    else
      out.line(
        `HEAD is on no branch. To fix the unpushed ones, name a branch that has them: ${commandInProse(context.machine, again(context, "--fix"))} --ref <branch>`,
      );
  }
  report(context, findings, fields);
  const problems = tallies.length + tags.length + missed.length + unsigned.length;
  return problems > 0 || expected === null ? EXIT.problems : EXIT.done;
}

export const audit = defineCommand({
  name: "audit",
  args: "[range]",
  completes: "refs",
  about: "find commits and tags made under the wrong one of your emails",
  examples: ["audit", "audit origin/main..HEAD --fix", "audit --from old@example.com --fix"],
  flags: FLAGS,
  run: runAudit,
});
