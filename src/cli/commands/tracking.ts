import { type Remedy, remedy } from "#core/base/remedy.ts";
import { booleanFor, entriesFor, type Resolution, requireReadable, winner } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { trackingMismatch, trackingRisky } from "#features/checks/branches/tracking.ts";
import { AUTO_SETUP_KEY, autoSetupMode, isRisky, pushMode, tracksOtherNames } from "#model/remotes/tracking.ts";
import { mismatches, recommendedMode } from "#model/remotes/tracking-changes.ts";
import { repoOf } from "#model/repo/repo.ts";
import { defineCommand } from "../command.ts";
import type { Context } from "../context.ts";
import { entryJson, printValue } from "../shared/entries.ts";
import { exitFor, report } from "../shared/report.ts";
import { printTable } from "../terminal/table.ts";
import { trackingFix, trackingOff, trackingSimple } from "./tracking-change.ts";

const NEW_BRANCHES: Record<string, string> = {
  true: "A new branch tracks the remote branch that it starts from, whatever its name.",
  always: "A new branch tracks whichever branch it starts from, local ones too.",
  inherit: "A new branch copies the upstream of the branch that it starts from.",
  simple: "A new branch tracks only the remote branch of its own name.",
  false: "A new branch tracks nothing.",
};

const PLAIN_PUSH: Record<string, string> = {
  simple: 'A plain "git push" refuses when the upstream has another name.',
  upstream: 'A plain "git push" updates the upstream, whatever its name.',
  current: 'A plain "git push" goes to the branch of the same name.',
  matching: 'A plain "git push" sends every branch that the remote also has.',
  nothing: 'A plain "git push" always refuses.',
};

interface Setting {
  key: string;
  value: string;
  meaning: string;
}

function settingsOf(config: Resolution): Setting[] {
  const auto = autoSetupMode(config);
  const push = pushMode(config);
  const key = "push.autoSetupRemote";
  const setsUpstream = booleanFor(config, key, false);
  const works = setsUpstream && config.machine.git.has("autoSetupRemote");
  const firstPush = works ? "sets the upstream by itself" : "sets an upstream only with -u";
  return [
    { key: AUTO_SETUP_KEY, value: auto, meaning: NEW_BRANCHES[auto] ?? "Git does not know this value." },
    { key: "push.default", value: push, meaning: PLAIN_PUSH[push] ?? "Git does not know this value." },
    {
      key,
      value: String(setsUpstream),
      meaning: `A first push ${firstPush}.`,
    },
  ];
}

function printSettings(context: Context, config: Resolution, settings: Setting[]): void {
  const width = Math.max(...settings.map(({ key }) => key.length));
  for (const { key, value, meaning } of settings) {
    const earlier = entriesFor(config, key);
    const entry = earlier.pop() ?? null;
    context.out.line(meaning);
    printValue(context, key.padEnd(width), entry ? value : `${value} (Git's default)`, entry, earlier);
  }
}

export const tracking = defineCommand({
  name: "tracking",
  about: "what new branches would track, and which old ones track another name",
  examples: ["tracking", "tracking simple --global"],
  commands: [trackingOff, trackingSimple, trackingFix],
  run(context) {
    const { out, machine } = context;
    const config = requireReadable(resolve(machine));
    const settings = settingsOf(config);
    const repo = repoOf(config);
    const branches = repo ? mismatches(repo) : [];
    const findings = [...trackingRisky({ config }), ...(repo ? trackingMismatch(repo) : [])];
    printSettings(context, config, settings);
    if (branches.length > 0) {
      out.line();
      const rows = branches.map(({ name, upstream, pushesTo, deliberate }) => [
        name,
        upstream,
        pushesTo.join(", ") || "nowhere: Git refuses or skips it",
        deliberate ?? "",
      ]);
      printTable(out, [
        ["BRANCH", "TRACKS", '"GIT PUSH" SENDS IT TO', branches.some(({ deliberate }) => deliberate) ? "MEANT" : ""],
        ...rows,
      ]);
    }
    const scopeFlag = config.repository ? "" : " --global";
    const advice: Remedy[] = [];
    if (branches.some(({ deliberate }) => !deliberate))
      advice.push(remedy("Fix these branches", "gitguard tracking fix"));
    if (tracksOtherNames(config)) {
      const label = isRisky(config) ? "These settings are risky. Make them safe" : "Recommended";
      advice.push(remedy(label, `gitguard tracking ${recommendedMode(machine)}${scopeFlag}`));
    }
    if (advice.length > 0) out.line();
    for (const item of advice) out.suggest(item);
    const sourced = settings.map(({ key, value }) => {
      const entry = winner(config, key);
      return { key: key.toLowerCase(), value, entry: entry && entryJson(out, entry) };
    });
    // The table and the advice already say what the findings would.
    if (out.json)
      report(context, findings, { tracksOtherNames: tracksOtherNames(config), settings: sourced, branches });
    return exitFor(findings);
  },
});
