import { location, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { winner } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { trackingRemedies } from "#model/remotes/commands.ts";
import { AUTO_SETUP_KEY, autoSetupMode } from "#model/remotes/tracking.ts";
import {
  branchesTrackingOtherNames,
  recommendedMode,
  type SafeMode,
  setTracking,
} from "#model/remotes/tracking-changes.ts";
import {
  chooseUpstreamFixes,
  describeUpstreamFix,
  fixUpstreams,
  requireSameUpstreams,
  type UpstreamFix,
} from "#model/remotes/upstream-fixes.ts";
import { openRepo } from "#model/repo/repo.ts";
import { upstreamName } from "#model/repo/upstreams.ts";
import { type ContextOf, defineCommand, SCOPE_FLAG, WRITE_FLAGS } from "../command.ts";
import type { Context, ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { askWhich, canAsk } from "../shared/prompts.ts";
import { settingsFile } from "../shared/settings-file.ts";

const EFFECTS: Record<SafeMode, { value: string; effect: string; costs: string[] }> = {
  off: {
    value: "false",
    effect: "New branches track nothing",
    costs: ['The cost: even "git checkout dev" sets no upstream, so "git pull" needs one set first.'],
  },
  simple: {
    value: "simple",
    effect: "New branches track only the remote branch of their own name",
    costs: [
      "The cost: a Git older than 2.37 that reads this file dies on every command.",
      '"git branch -c" and "git branch -m" still keep the old upstream.',
    ],
  },
};

async function setMode(context: ContextOf<typeof SCOPE_FLAG>, mode: SafeMode): Promise<ExitCode> {
  const { out, machine, options } = context;
  const { value, effect, costs } = EFFECTS[mode];
  const file = settingsFile(context, resolve(machine));
  const outcome = await makeChange(context, { build: (plan) => setTracking(plan, file, mode) });
  const where = tilde(machine, file);
  const after = resolve(outcome.plan.machine);
  const beater = autoSetupMode(after) === value ? null : winner(after, AUTO_SETUP_KEY);
  const scopeFlag = options.global ? " --global" : "";
  const better = `gitguard tracking simple${scopeFlag}`;
  const code = closeChange(context, outcome, {
    unchanged: `${AUTO_SETUP_KEY} is already ${value} in ${where}.`,
    done: () =>
      out.message({
        headline: `${effect}: ${AUTO_SETUP_KEY} = ${value} in ${where}.`,
        details: costs,
        remedies: mode === recommendedMode(machine) ? [] : [remedy("Recommended, without that cost", better)],
      }),
  });
  if (beater)
    out.line(
      `Here it has no effect until you remove ${AUTO_SETUP_KEY} = ${beater.value} at ${location(machine, beater)}, which wins.`,
    );
  return code;
}

export const trackingOff = defineCommand({
  name: "off",
  about: "new branches track nothing",
  flags: { ...SCOPE_FLAG, ...WRITE_FLAGS },
  examples: ["tracking off --global"],
  run: (context) => setMode(context, "off"),
});

export const trackingSimple = defineCommand({
  name: "simple",
  about: "new branches track only the remote branch of their own name (Git 2.37+)",
  flags: { ...SCOPE_FLAG, ...WRITE_FLAGS },
  examples: ["tracking simple --global"],
  run: (context) => setMode(context, "simple"),
});

/**
 * Returns the fixes that the evidence decides. If some are in doubt and there is a terminal, the user picks instead.
 */
async function chooseFixes(context: Context, fixes: UpstreamFix[]): Promise<UpstreamFix[]> {
  const certain = fixes.filter(({ doubt }) => doubt === null);
  if (certain.length === fixes.length || !canAsk(context)) return certain;
  const titleOf = (fix: UpstreamFix): string => describeUpstreamFix(fix) + (fix.doubt ? ` (but ${fix.doubt})` : "");
  const items = fixes.map((fix) => ({ title: titleOf(fix), certain: fix.doubt === null }));
  const picked = await askWhich(context, "Which branches?", items);
  return fixes.filter((fix) => picked.includes(titleOf(fix)));
}

function printLeftAlone({ out }: Context, { upstream, doubt }: UpstreamFix): void {
  const reason = doubt ? `: ${doubt}` : "";
  out.message({
    headline: `${upstream.local} still tracks ${upstreamName(upstream)}${reason}.`,
    remedies: trackingRemedies(upstream),
  });
}

export const trackingFix = defineCommand({
  name: "fix",
  about: "fix branches that track one of another name",
  examples: ["tracking fix --dry-run"],
  flags: { ...WRITE_FLAGS },
  async run(context) {
    const repo = openRepo(context.machine);
    const fixes = chooseUpstreamFixes(repo, branchesTrackingOtherNames(repo));
    const chosen = await chooseFixes(context, fixes);
    const left = fixes.filter((fix) => !chosen.includes(fix));
    if (context.askedUnder) requireSameUpstreams(openRepo(context.machine), chosen);
    const outcome = await makeChange(context, { build: (plan) => fixUpstreams(plan, chosen) });
    const code = closeChange(context, outcome, {
      unchanged: left.length > 0 ? "Nothing was changed." : "No branch tracks one of another name by accident.",
      done() {
        for (const { upstream, repoints } of chosen) {
          const now = repoints ? `now tracks ${upstream.remote}/${upstream.local}` : "now has no upstream";
          context.out.line(`${upstream.local} ${now}. It tracked ${upstreamName(upstream)}.`);
        }
      },
      fields: { undecided: left.map(describeUpstreamFix) },
    });
    for (const fix of left) printLeftAlone(context, fix);
    return code;
  },
});
