import { type Remedy, remedy } from "#core/base/remedy.ts";
import { ago, plural } from "#core/base/text.ts";
import { resolveCrossChecked } from "#core/config/cross-check.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { isJjRepository } from "#features/checks/clients/jj.ts";
import { type Finding, isProblem } from "#features/checks/finding.ts";
import { guardState, inspectWithGit } from "#features/checks/inspect.ts";
import { installCommands } from "#features/hooks/install.ts";
import { guardsNewClones } from "#features/hooks/install-global.ts";
import { type LastMessage, lastBlock } from "#features/hooks/last-message.ts";
import { describeOutlook, foreseePush, type OutlookLine } from "#features/outlook/outlook.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";
import { profileNames } from "#model/profiles/stored/store.ts";
import { repoOf } from "#model/repo/repo.ts";
import { defineCommand } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { report, reportUnreadable } from "../shared/report.ts";
import { printHeadline } from "./whoami.ts";

const GUARD_STATES = {
  on: "The guards are on.",
  off: "The guards are not installed here.",
  broken: "The guards need repair.",
};

function printBlock({ out, machine }: Context, { time, lines }: LastMessage): void {
  out.line();
  out.line(`The last block here, ${ago(time)}:`);
  if (!machine.away?.()) {
    for (const line of lines) out.line(line && `  ${line}`);
    return;
  }
  // Its commands were spelt for a shell that stands in that repository. Pasted here, they would act on another.
  out.line(`  ${lines[0]}`);
  out.line('  To see the ways forward, go to that repository and run "gitguard status" there.');
}

function inOneLine([first, ...others]: OutlookLine[]): string | null {
  if (!first) return null;
  const more = others.length > 0 ? ` and ${others.length} more` : "";
  const remark = first.remark && ` (${first.remark})`;
  return first.route + more + remark;
}

function describeGuards(config: Resolution, guard: keyof typeof GUARD_STATES): string {
  if (!config.repository) return "This folder is not in a repository that Git uses.";
  return guard === "on" && isJjRepository(config) ? "The guards are on for git, but not for jj." : GUARD_STATES[guard];
}

/** Bare `gitguard` shows this too. */
export async function showStatus(context: Context): Promise<ExitCode> {
  const { out, machine } = context;
  const { config, identity, findings, hooks } = inspectWithGit(resolveCrossChecked(machine));
  if (config.problems.length > 0) return reportUnreadable(context, findings);
  const profile = activeProfile(config);
  const guard = guardState(hooks);
  // Guards that were never installed get a step of their own below.
  const hasOwnStep = ({ id }: Finding): boolean => id === "hook-missing" && guard === "off";
  const problems = findings.filter((finding) => isProblem(finding) && !hasOwnStep(finding)).length;
  const isSetUp = profileNames(machine).length > 0 || guardsNewClones(resolveGlobal(machine, config.files));
  const steps: Remedy[] = [];
  if (!isSetUp && guard === "off") steps.push(remedy("Set up your emails and the guards", "gitguard setup"));
  if (problems > 0) steps.push(remedy(`See ${plural(problems, "problem")}`, "gitguard doctor"));
  if (config.repository && guard === "off") steps.push(remedy("Turn the guards on", ...installCommands(config)));
  if (!config.repository && isSetUp) steps.push(remedy("Check the repositories below", "gitguard scan"));
  const [next = remedy("See why it is this email", "gitguard whoami"), ...later] = steps;
  printHeadline(context, identity, profile);
  const repo = repoOf(config);
  const push = repo ? inOneLine(describeOutlook(await foreseePush(repo))) : null;
  if (push) out.line(`git push: ${push}`);
  out.line(describeGuards(config, guard));
  for (const { message } of findings.filter(({ id }) => id === "jj-repository")) out.line(message);
  const block = config.repository && lastBlock(machine, config.repository);
  if (block) printBlock(context, block);
  out.line();
  out.message({ headline: "Next:", remedies: [next, ...later, remedy("List all commands", "gitguard --help")] });
  if (out.json)
    report(context, findings, {
      profile,
      email: identity.author.email.value,
      guard,
      push,
      next: out.spell(next),
      lastBlock: block ? { time: new Date(block.time).toISOString(), text: block.lines.join("\n") } : null,
    });
  return EXIT.done;
}

export const status = defineCommand({
  name: "status",
  about: "your email, the next push, the guards and the last block here",
  examples: ["status"],
  run: showStatus,
});
