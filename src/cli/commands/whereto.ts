import { Failure } from "#core/base/failure.ts";
import type { Remedy } from "#core/base/remedy.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { resolveCrossChecked } from "#core/config/cross-check.ts";
import { HEADS, shortName } from "#core/git/names.ts";
import { asDestination, connectionFindings } from "#features/checks/account/account-checks.ts";
import { profileKeyBeaten } from "#features/checks/account/ssh.ts";
import { unreachedFindings } from "#features/checks/account/unreached.ts";
import { branchRenamed, passesForkBy, pushMatching } from "#features/checks/branches/destination.ts";
import { type Finding, worstFirst } from "#features/checks/finding.ts";
import { hookFaults } from "#features/checks/hooks/hook-faults.ts";
import { profileConflict } from "#features/checks/identity/profile-conflict.ts";
import { inspectIdentity } from "#features/checks/inspect.ts";
import { outgoingFindings } from "#features/checks/outgoing/outgoing.ts";
import { hookStatuses } from "#features/hooks/status.ts";
import { type Load, loadOf } from "#features/outlook/contents.ts";
import { describeOutlook, foreseePush, type Outlook, waysPastRefusal } from "#features/outlook/outlook.ts";
import type { Step } from "#features/rehearse/step.ts";
import { resolveIdentity } from "#model/identity/identity.ts";
import type { Prediction, Reason } from "#model/remotes/predict.ts";
import { targetName } from "#model/remotes/tracking.ts";
import { membersOfGroup } from "#model/repo/remotes.ts";
import { type Repo, requireRepo } from "#model/repo/repo.ts";
import { defineCommand } from "../command.ts";
import { type Context, EXIT } from "../context.ts";
import { explainAccount } from "../shared/account-rows.ts";
import { contentLines } from "../shared/content-lines.ts";
import { entryJson } from "../shared/entries.ts";
import { printSteps, rehearsing, stepFinding, stepJson } from "../shared/rehearsal.ts";
import { messageJson, report, reportUnreadable } from "../shared/report.ts";
import { printRows, type Row } from "../shared/rows.ts";
import { styled } from "../terminal/spans.ts";

function reasonRows(label: string, value: string, reasons: Reason[]): Row[] {
  return reasons.map(({ text, entry }, i) => ({ label: i ? "" : label, value: i ? "" : value, why: text, at: entry }));
}

function rowsOf({ remote, urls, updates, whyRemote, whyBranches }: Prediction): Row[] {
  const [only, ...more] = updates;
  const rewritten = urls.filter(
    ({ decidedBy }, i) => i > 0 || urls.length > 1 || decidedBy.some(({ key }) => !key.endsWith(".url")),
  );
  return [
    ...reasonRows("branch", only && more.length === 0 ? shortName(only.ref) : "", whyBranches),
    ...(remote ? reasonRows("remote", withoutCredentials(remote.name), [whyRemote]) : []),
    ...rewritten.flatMap(({ url, decidedBy }) =>
      reasonRows(
        "URL",
        url,
        decidedBy.map((entry) => ({ text: entry.key, entry })),
      ),
    ),
  ];
}

const MOST_DESCRIBED = 5;

function printLoad({ out }: Context, { prediction, behind }: Outlook, { contents, notes }: Load): void {
  const remote = withoutCredentials(prediction.remote?.name ?? "");
  const blocks = prediction.updates.flatMap(({ ref }, i) => {
    const lines =
      contents[i] && ref.startsWith(HEADS)
        ? contentLines(contents[i], remote, targetName(remote, ref), behind.has(ref))
        : [];
    return lines.length > 0 ? [lines] : [];
  });
  for (const lines of blocks.slice(0, MOST_DESCRIBED)) {
    out.line();
    for (const line of lines) out.line(line);
  }
  for (const note of notes) {
    out.line();
    out.message(note);
  }
}

function printOutlook(context: Context, outlook: Outlook, load: Load, accountRows: Row[], waysOn: Remedy[]): void {
  const { out } = context;
  const { prediction, guard, isGuarded } = outlook;
  const { restsOnLastFetch } = prediction;
  for (const { route, url, remark, isTrouble } of describeOutlook(outlook, load.rewritten))
    out.line(styled("bold", route), url && `   ${url}`, remark && "   ", styled(isTrouble ? "red" : "dim", remark));
  const rows = [...rowsOf(prediction), ...accountRows];
  if (rows.length > 0) out.line();
  printRows(context, rows);
  if (restsOnLastFetch)
    out.line(
      "  Which branches go depends on what the remote has. This goes by the remote-tracking refs, as of the last fetch.",
    );
  printLoad(context, outlook, load);
  if (waysOn.length > 0) {
    out.line();
    out.remedies(waysOn);
  }
  for (const message of guard.messages) {
    out.line();
    const headline = message.headline.replace(
      /^push blocked/,
      isGuarded ? "The guard blocks it" : "The guard is off here, or it would block this",
    );
    out.message({ ...message, headline });
  }
}

interface Answer {
  findings: Finding[];
  fields: Record<string, unknown>;
  isTrouble: boolean;
}

/** Prints where a push to one remote would go. */
async function answerFor(
  context: Context<{ verify?: boolean }>,
  repo: Repo,
  named: string | undefined,
): Promise<Answer> {
  const { config } = repo;
  const { out, options } = context;
  const outlook = await foreseePush(repo, named);
  const { prediction, guard, isGuarded, behind } = outlook;
  const { remote, urls, updates, refusal, whyRemote, whyBranches } = prediction;
  const [first] = urls;
  const verified =
    options.verify && remote && first
      ? await rehearsing(context, ({ rehearseOnePush }, audience) => rehearseOnePush(repo, remote, first, audience))
      : null;
  const steps: Step[] = verified ? [{ name: "push", remote: remote?.name ?? null, ...verified }] : [];
  const unverified = steps.filter(({ result }) => result !== "ok");
  const account = first ? explainAccount(config, first, verified) : null;
  const load = loadOf(repo, outlook);
  if (!out.json) printOutlook(context, outlook, load, account?.rows ?? [], waysPastRefusal(repo, outlook));
  if (unverified.length > 0) out.line();
  printSteps(context, unverified);

  const destinations = urls.map(asDestination);
  const findings = worstFirst([
    ...(out.json ? steps.filter(({ result }) => result === "failed").map(stepFinding) : []),
    ...pushMatching({ config }),
    ...passesForkBy(repo, (branch) => branch === repo.branch),
    ...branchRenamed(repo),
    ...profileConflict({ config }),
    ...profileKeyBeaten({ config }),
    ...connectionFindings(config, destinations),
    ...urls.flatMap((destination) => unreachedFindings(config, destination)),
    ...outgoingFindings({ config, identity: resolveIdentity(config) }),
    ...(guard.blocked && !isGuarded ? hookFaults({ config, hooks: hookStatuses(config) }) : []),
  ]);
  const decidedBy = [
    ...[whyRemote, ...whyBranches].flatMap(({ entry }) => entry ?? []),
    ...urls.flatMap((url) => url.decidedBy),
  ];
  const fields = {
    remote: remote?.name ?? null,
    urls: urls.map(({ url }) => url),
    updates: updates.map(({ source, ref }, i) => ({
      local: source === "HEAD" ? (outlook.branch ?? source) : source.replace(HEADS, ""),
      target: ref.replace(HEADS, ""),
      blocked: isGuarded && guard.blockedRefs.includes(ref),
      behind: behind.has(ref),
      sends: load.contents[i]?.sends.count ?? 0,
      drops: load.contents[i]?.drops.count ?? 0,
    })),
    refusal: refusal?.why ?? null,
    restsOnLastFetch: prediction.restsOnLastFetch,
    decidedBy: decidedBy.map((entry) => entryJson(out, entry)),
    account: account?.json ?? null,
    ...(options.verify && { steps: steps.map(stepJson) }),
    messages: guard.messages.map((message) => messageJson(out, message)),
    notes: load.notes.map((note) => messageJson(out, note)),
  };
  const isStopped = refusal !== null || behind.size > 0 || (isGuarded && guard.blocked);
  return { findings, fields, isTrouble: isStopped || unverified.length > 0 };
}

export const whereto = defineCommand({
  name: "whereto",
  args: "[remote]",
  completes: "remotes",
  about: 'where a plain "git push" would go, as which account, and why',
  examples: ["whereto", "whereto upstream", "whereto --verify"],
  flags: { verify: { about: "connect, and find out whether a push is let in, and as which account" } },
  async run(context) {
    const config = resolveCrossChecked(context.machine);
    if (config.problems.length > 0) return reportUnreadable(context, inspectIdentity(config).findings);
    const repo = requireRepo(config);
    if (context.args[0] === "")
      throw new Failure("usage", "the remote's name is empty. Name a remote, or leave it out.");
    const group = membersOfGroup(config, context.args[0]);
    const answers: Answer[] = [];
    for (const named of group.length > 0 ? group : [context.args[0]]) {
      if (answers.length > 0) context.out.line();
      answers.push(await answerFor(context, repo, named));
    }
    const all = answers.map(({ fields }) => fields);
    const findings = worstFirst(answers.flatMap((answer) => answer.findings));
    report(context, findings, { ...all[0], ...(group.length > 0 && { group: all }) });
    return answers.some(({ isTrouble }) => isTrouble) ? EXIT.problems : EXIT.done;
  },
});
