import { once } from "#core/base/once.ts";
import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { isRepositoryScope, winner } from "#core/config/model.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { trackingRemedies } from "#model/remotes/commands.ts";
import { AUTO_SETUP_KEY, isRisky } from "#model/remotes/tracking.ts";
import { branchesTrackingOtherNames, recommendedMode, setTracking } from "#model/remotes/tracking-changes.ts";
import {
  chooseUpstreamFixes,
  describeUpstreamFix,
  fixUpstreams,
  type UpstreamFix,
} from "#model/remotes/upstream-fixes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { upstreamName } from "#model/repo/upstreams.ts";
import { type Finding, finding, type Subject } from "../finding.ts";

/** Git's defaults are not a fault: with push.default=simple, a plain push to another name is refused. */
export const trackingRisky = ({ config }: Pick<Subject, "config">): Finding[] => {
  const { machine, repository } = config;
  const setting = winner(config, "push.default");
  if (!setting || !isRisky(config)) return [];
  const mode = recommendedMode(machine);
  const message =
    'New branches track the branch they start from, and push.default is "upstream", so a plain "git push" updates that branch.';
  const file = repository ? localConfigFile(repository) : globalFileToWrite(machine);
  const scopeFlag = repository ? "" : " --global";
  const everywhere = remedy("Stop it in every repository", `gitguard tracking ${mode} --global`);
  const causes = [setting, winner(config, AUTO_SETUP_KEY)];
  const isCausedHere = causes.some((entry) => entry && isRepositoryScope(entry.scope));
  const result: Finding = {
    ...finding(
      "tracking-risky",
      "warning",
      setting,
      message,
      remedy("Stop that", `gitguard tracking ${mode}${scopeFlag}`),
    ),
    alternatives: repository && !isCausedHere ? [everywhere] : [],
    repair: {
      title: `Set tracking to "${mode}" in ${tilde(machine, file)}`,
      certain: true,
      apply: (plan) => setTracking(plan, file, mode),
    },
  };
  return [result];
};

export const trackingMismatch = (repo: Repo): Finding[] => {
  const upstreams = branchesTrackingOtherNames(repo);
  // Weighing the evidence starts Git, which only a repair is worth.
  const fixes = once(() => chooseUpstreamFixes(repo, upstreams));
  return upstreams.map((upstream, i): Finding => {
    const { local, entry } = upstream;
    const fix = (): UpstreamFix => fixes()[i] ?? { upstream, repoints: false, doubt: null };
    const message = `${local} tracks ${upstreamName(upstream)}, a branch of another name.`;
    const [stop, keep] = trackingRemedies(upstream);
    return {
      ...finding("tracking-mismatch", "warning", entry, message, stop),
      alternatives: [keep],
      repair: {
        get title() {
          return describeUpstreamFix(fix());
        },
        get certain() {
          return fix().doubt === null;
        },
        provesDestination: true,
        apply: (plan) => fixUpstreams(plan, [fix()]),
      },
    };
  });
};
