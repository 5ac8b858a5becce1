import { tilde } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { setValue } from "#core/config/edit.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { winner } from "#core/config/model.ts";
import { type BranchName, HEADS, REMOTES, shortName } from "#core/git/names.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { gitConfigAt } from "#model/identity/source.ts";
import { isProtected } from "#model/policy/settings.ts";
import { renameCommands } from "#model/remotes/commands.ts";
import { forkOf } from "#model/remotes/forks.ts";
import { pushPredictor, targetsOf } from "#model/remotes/predict.ts";
import { followRename, isProvenRename, renamedBranches } from "#model/remotes/tracking-changes.ts";
import { knownBranches } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { upstreamName } from "#model/repo/upstreams.ts";
import { type Check, type Finding, finding, type Repair, type Subject } from "../finding.ts";

export const pushMatching: Check<Pick<Subject, "config">> = ({ config }) => {
  const entry = winner(config, "push.default");
  if (entry?.value !== "matching" || !entry.file) return [];
  const file = entry.scope === "system" ? globalFileToWrite(config.machine) : entry.file;
  const message =
    'push.default is "matching", so a plain "git push" sends every branch that the remote also has, and "git push -f" overwrites them all.';
  const command = [
    ...(entry.scope === "system" ? ["git", "config", "--global"] : gitConfigAt(entry)),
    "--replace-all",
    "push.default",
    "simple",
  ];
  const apply: Repair["apply"] = (plan) => plan.editConfig(file, (text) => setValue(text, "push.default", "simple"));
  const base = finding("push-matching", "warning", entry, message, remedy("Push only the current branch", command));
  return [
    {
      ...base,
      repair: { title: `Set push.default to "simple" in ${tilde(config.machine, file)}`, certain: true, apply },
    },
  ];
};

/** Reports the first branch in question whose plain push goes to its upstream's remote, and not to the user's fork. */
export function passesForkBy(repo: Repo, isInQuestion: (branch: BranchName) => boolean): Finding[] {
  const { config, remotes, refs } = repo;
  if (remotes.size < 2 || winner(config, "remote.pushDefault")) return [];
  const predict = pushPredictor(repo);
  const upstream = [...repo.upstreams.values()].find(
    ({ local, remote }) =>
      isInQuestion(local) &&
      forkOf(remotes, remote) &&
      !winner(config, `branch.${local}.pushRemote`) &&
      refs.hash(HEADS + local) &&
      targetsOf(predict(local), local).length > 0,
  );
  const fork = upstream && forkOf(remotes, upstream.remote);
  if (!upstream || !fork) return [];
  const message = `${upstream.local} tracks ${upstreamName(upstream)}, so a plain "git push" goes to ${upstream.remote}, not to ${fork}, which may be your fork.`;
  const setting = (label: string, remote: string): Remedy =>
    remedy(label, ["git", "config", "--local", "remote.pushDefault", remote]);
  const apply: Repair["apply"] = (plan) =>
    plan.editConfig(localConfigFile(repo), (text) => setValue(text, "remote.pushDefault", fork));
  return [
    {
      ...finding("push-not-fork", "warning", upstream.entry, message, setting(`If it is, push to ${fork}`, fork)),
      alternatives: [
        remedy(`Push it to ${upstream.remote}, on purpose`, [
          "git",
          "config",
          "--local",
          `branch.${upstream.local}.pushRemote`,
          upstream.remote,
        ]),
      ],
      repair: { title: `Send every plain push here to ${fork} (remote.pushDefault)`, certain: false, apply },
    },
  ];
}

export const pushNotFork = (repo: Repo): Finding[] => passesForkBy(repo, () => true);

export const branchRenamed = (repo: Repo): Finding[] => {
  return renamedBranches(repo).map((renamed) => {
    const { upstream, to } = renamed;
    const { local, remote } = upstream;
    const message = `${remote} has renamed ${local} to ${to}, and a push of your ${local} would create it again.`;
    return {
      ...finding(
        "branch-renamed",
        "warning",
        upstream.entry,
        message,
        remedy("Rename yours too", ...renameCommands(remote, local, to)),
      ),
      repair: {
        title: `Rename ${local} to ${to}, and make it track ${remote}/${to}`,
        get certain() {
          return isProvenRename(repo, renamed);
        },
        provesDestination: true,
        apply: (plan) => followRename(plan, repo, renamed),
      },
    };
  });
};

/** Only a clone records the remote's default branch, and the guard protects it by that record. */
export const remoteHeadUnknown = (repo: Repo): Finding[] => {
  const { settings, refs } = repo;
  if (!repo.workTree || !settings.protectDefaults) return [];
  return [...repo.remotes.values()].flatMap((remote) => {
    const { name } = remote;
    if (refs.hash(`${REMOTES}${name}/HEAD`) || refs.hash(`${REMOTES}${name}/main`)) return [];
    const branches = knownBranches(remote, refs).map(shortName);
    if (branches.length === 0 || branches.some((branch) => isProtected(settings, branch, null))) return [];
    const message = `The default branch of ${name} is not known here, so it is protected only if it is called main or master.`;
    return [
      finding(
        "remote-head-unknown",
        "info",
        null,
        message,
        remedy("Ask the remote", ["git", "remote", "set-head", ...operands(name), "--auto"]),
      ),
    ];
  });
};
