import { auditStandard, findWrongCommits, type Standard } from "../../audit/find.ts";
import { plural, shellCommand } from "../../base/text.ts";
import { type Resolution, requireRepository, valueFor } from "../../config/model.ts";
import { resolve } from "../../config/resolve.ts";
import { requireQuietBranch } from "../../git/operation-in-progress.ts";
import { wrongEmails } from "../../guard/commit/verdict.ts";
import { type Context, EXIT, type Run } from "../context.ts";
import { styled } from "../output.ts";
import { report } from "../report.ts";

interface Survey {
  read: number;
  byEmail: Map<string, { unpushed: number; pushed: number }>;
  /** Kept only for --fix. */
  unpushed: Set<string>;
  /** Kept only for --json. */
  commits: { hash: string; author: string; committer: string; pushed: boolean }[];
}

/** A slice of Git's output would keep the whole chunk in memory. */
const detached = (text: string): string => Buffer.from(text).toString();

async function survey(context: Context, config: Resolution, { otherOwn }: Standard): Promise<Survey> {
  const { out, options } = context;
  const found: Survey = { read: 0, byEmail: new Map(), unpushed: new Set(), commits: [] };
  const spellings = new Map<string, string>();
  const shared = (email: string): string => {
    if (!spellings.has(email)) spellings.set(email, detached(email));
    return spellings.get(email) ?? email;
  };
  for await (const { read, wrong, pushed } of findWrongCommits(config, context.args[0], otherOwn)) {
    found.read += read;
    const state = pushed ? "pushed" : "unpushed";
    for (const commit of wrong) {
      const { hash, author, committer, subject } = commit;
      const emails = wrongEmails(commit, otherOwn);
      for (const email of emails) {
        const tally = found.byEmail.get(email) ?? { unpushed: 0, pushed: 0 };
        tally[state]++;
        found.byEmail.set(email, tally);
      }
      if (options.fix && !pushed) found.unpushed.add(hash);
      if (out.json)
        found.commits.push({ hash: detached(hash), author: shared(author), committer: shared(committer), pushed });
      else {
        const role = !otherOwn.has(author.toLowerCase()) ? " (as committer)" : "";
        out.line(`${hash.slice(0, 10)}  ${state.padEnd(8)}  ${emails.join(", ")}${role}  ${subject}`);
      }
    }
    if (out.stdout.closed && !options.fix) break;
    out.progress(() => `Read ${found.read} commits`);
  }
  return found;
}

function printSummary({ out }: Context, { read, byEmail }: Survey, { expected }: Standard): void {
  const wanted = expected.email + (expected.profile ? ` (profile ${expected.profile})` : "");
  if (byEmail.size > 0) out.line();
  const verdict = byEmail.size > 0 ? "" : " None has one of your other emails.";
  out.line(`Checked ${plural(read, "commit")}. The right email here is ${wanted}.${verdict}`);
  for (const [email, { unpushed, pushed }] of byEmail)
    out.line(`  ${email}: ${plural(unpushed + pushed, "commit")}, ${pushed} already pushed`);
}

function mailmapLines({ byEmail }: Survey, { expected }: Standard): string[] {
  const name = valueFor(expected, "user.name");
  return [...byEmail]
    .filter(([, { pushed }]) => pushed > 0)
    .map(([email]) => `${name ? `${name} ` : ""}<${expected.email}> <${email}>`);
}

export const audit: Run = async (context) => {
  const { out, machine, options } = context;
  const config = resolve(machine);
  const repository = requireRepository(config);
  if (options.fix) requireQuietBranch(machine, repository);
  const standard = auditStandard(config);
  const found = await survey(context, config, standard);
  printSummary(context, found, standard);
  const mailmap = mailmapLines(found, standard);
  if (mailmap.length > 0) {
    out.line();
    out.message({
      headline: "Pushed commits are never rewritten. To show them under the right email, add this to .mailmap:",
      details: mailmap,
    });
  }
  const emails = [...found.byEmail].map(([address, tally]) => ({ address, ...tally }));
  const fields = { expected: standard.expected.email, commits: found.commits, addresses: emails, mailmap };
  if (found.unpushed.size > 0)
    return (await import("./audit-fix.ts")).fixCommits(context, {
      config,
      repository,
      standard,
      wrong: found.unpushed,
      fields,
    });
  if (emails.some(({ unpushed }) => unpushed > 0)) {
    out.line();
    out.line(
      "Correct the unpushed ones:  ",
      styled("cyan", shellCommand("gitguard", "audit", ...context.args, "--fix")),
    );
  }
  report(context, [], fields);
  return emails.length > 0 ? EXIT.problems : EXIT.done;
};
