import { once } from "#core/base/once.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { booleanFor } from "#core/config/model.ts";
import { parseUrl } from "#core/git/url.ts";
import type { Obstacle } from "#features/checks/config/repository-state.ts";
import { brokenHooks } from "#features/checks/needs/project-hooks.ts";
import { pushPredictor } from "#model/remotes/predict.ts";
import { everyPushUrl, type PushUrl, pushUrls, type Remote } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { causeInScratch, rehearseCommit } from "./commit.ts";
import { type RehearsedPush, rehearsePush } from "./push.ts";
import { Scratch } from "./scratch.ts";
import { rehearseSignature } from "./sign.ts";
import { type Audience, Stage } from "./stage.ts";
import { failedBy, notTried, type Step, type StepOutcome } from "./step.ts";

async function onStage<T>(repo: Repo, audience: Audience, play: (stage: Stage) => Promise<T>): Promise<T> {
  const stage = new Stage(repo.config, repo, audience);
  try {
    return await play(stage);
  } finally {
    stage.remove();
  }
}

/** No hook is run, but one that cannot start stops the real thing for certain. */
function hookInTheWay({ config }: Stage, action: "commit" | "push"): StepOutcome | null {
  const hook = brokenHooks(config).find(({ stops }) => stops === action);
  return hook ? failedBy(hook.finding) : null;
}

async function commitStep(stage: Stage, scratch: Scratch, obstacle: Obstacle | undefined): Promise<StepOutcome> {
  if (obstacle) return failedBy(obstacle.finding, obstacle.output);
  if (!stage.repo.workTree) return notTried("there is no work tree here");
  stage.audience.announce("Trying a commit");
  return rehearseCommit(stage, scratch);
}

/** The remote that a plain push goes to comes first. It may be a URL or a name that no [remote] section has. */
function remotesToTry(repo: Repo): { remote: Remote; isInUse: boolean }[] {
  const usual = pushPredictor(repo)(repo.branch).remote;
  const inUse = new Set([...repo.upstreams.values()].map(({ pushRemote }) => pushRemote));
  const others = [...repo.remotes.values()].filter(
    ({ name, url, pushurl }) => name !== usual?.name && url.length + pushurl.length > 0,
  );
  return [
    ...(usual && usual.name !== "." ? [{ remote: usual, isInUse: true }] : []),
    ...others.map((remote) => ({ remote, isInUse: inUse.has(remote.name) && remote.pushurl.length === 0 })),
  ];
}

async function pushSteps(stage: Stage, sending: () => Promise<StepOutcome | null>): Promise<Step[]> {
  const steps: Step[] = [];
  for (const { remote, isInUse } of remotesToTry(stage.repo)) {
    const name = withoutCredentials(remote.name);
    for (const destination of pushUrls(stage.config, remote)) {
      stage.audience.announce(`Trying a push to ${name}`);
      const outcome = await rehearsePush(stage, remote, destination, isInUse);
      const later = outcome.result === "ok" ? (hookInTheWay(stage, "push") ?? (await sending())) : null;
      steps.push({ name: "push", remote: name, ...(later ?? outcome) });
    }
  }
  return steps.length > 0 ? steps : [{ name: "push", remote: null, ...notTried("there is no remote") }];
}

async function trySending(stage: Stage, scratch: Scratch, isLocal: boolean): Promise<StepOutcome | null> {
  const attempt = await scratch.push(isLocal);
  if (attempt.ok) return null;
  return causeInScratch(stage, attempt, async (another, env) => {
    await another.addAndCommit(env);
    return another.push(isLocal, env);
  });
}

/** Tries a commit, its signature where commits are signed, and a push to each push URL. */
export function rehearse(repo: Repo, obstacles: Obstacle[], audience: Audience): Promise<Step[]> {
  const { config } = repo;
  return onStage(repo, audience, async (stage) => {
    const scratch = new Scratch(stage);
    const commit = await commitStep(stage, scratch, obstacles[0]);
    const hasCommit = commit.result === "ok";
    const hookFailure = hasCommit ? hookInTheWay(stage, "commit") : null;
    const steps: Step[] = [{ name: "commit", remote: null, ...(hookFailure ?? commit) }];
    if (booleanFor(config, "commit.gpgSign", false)) {
      if (hasCommit) audience.announce("Trying to sign");
      const outcome = hasCommit ? await rehearseSignature(stage, scratch) : notTried("there is no commit to sign");
      steps.push({ name: "sign", remote: null, ...outcome });
    }
    // Git has refused to work here at all, and would only say so again.
    if (obstacles[0]?.output) return [...steps, { name: "push", remote: null, ...notTried("Git cannot work here") }];
    const hasLocalRemote = everyPushUrl(config).some(({ url }) => parseUrl(url).transport === "local");
    const sending = once(async () => (hasCommit ? trySending(stage, scratch, hasLocalRemote) : null));
    return [...steps, ...(await pushSteps(stage, sending))];
  });
}

export function rehearseOnePush(
  repo: Repo,
  remote: Remote,
  destination: PushUrl,
  audience: Audience,
): Promise<RehearsedPush> {
  audience.announce(`Trying a push to ${withoutCredentials(remote.name)}`);
  return onStage(repo, audience, (stage) => rehearsePush(stage, remote, destination));
}
