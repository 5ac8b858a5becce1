import type { Message } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import type { Resolution } from "#core/config/model.ts";
import { HEADS } from "#core/git/names.ts";
import { trackingRemedies } from "#model/remotes/commands.ts";
import { pushPredictor, targetsOf } from "#model/remotes/predict.ts";
import { seenKey, tracksOtherNames } from "#model/remotes/tracking.ts";
import { recommendedMode } from "#model/remotes/tracking-changes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { tracksOtherNameByAccident, type Upstream, upstreamName } from "#model/repo/upstreams.ts";
import { type GuardOutcome, hasMark, type Mark, PASS } from "../outcome.ts";

function newBranchWarning(config: Resolution, upstream: Upstream, targets: string[]): Message {
  const tracked = upstreamName(upstream);
  const headline = `warning: the new branch ${upstream.local} tracks ${tracked}`;
  const [stop, keep] = trackingRemedies(upstream);
  const mode = recommendedMode(config.machine);
  // If no setting causes such tracking, the user asked for it with --track, and there is nothing to cure.
  const cure = tracksOtherNames(config)
    ? [remedy("Stop new branches doing so", `gitguard tracking ${mode} --global`)]
    : [];
  if (!targets.includes(HEADS + upstream.branch)) return { headline, remedies: [stop, cure[0] ?? keep] };
  return { headline, details: [`A plain "git push" would aim at ${tracked}.`], remedies: [stop, keep, ...cure] };
}

export function checkCheckout(repo: Repo): GuardOutcome {
  const { config } = repo;
  const upstream = repo.upstreams.get(repo.branch ?? "");
  if (!upstream || upstream.local === upstream.branch) return PASS;
  const { local } = upstream;
  // The hook script reads this mark too, so later checkouts start no Node.
  const mark: Mark = [seenKey(local), `${local}:${upstream.entry.value}`];
  if (hasMark(config, mark)) return PASS;
  const latest = repo.reflog(HEADS + local).moves[0]?.action.kind ?? "start";
  const isNew = latest === "start" || latest === "copied";
  if (!isNew || !tracksOtherNameByAccident(upstream, repo.settings)) return { ...PASS, marks: [mark] };
  const prediction = pushPredictor(repo)(local);
  return {
    blocked: false,
    messages: [newBranchWarning(config, upstream, targetsOf(prediction, local))],
    marks: [mark],
  };
}
