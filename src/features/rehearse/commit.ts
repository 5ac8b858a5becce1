import type { Env } from "#core/base/host.ts";
import { operationIn } from "#core/git/operation-in-progress.ts";
import { namedSetting } from "#features/checks/config/blame.ts";
import { formatPerson, resolveIdentity } from "#model/identity/identity.ts";
import { firstBreaking, Scratch } from "./scratch.ts";
import type { Attempt, Stage } from "./stage.ts";
import { causeUnknown, failed, passed, type StepOutcome, settingFailed, variableFailed, wordsOf } from "./step.ts";

const STEERS_GIT = /^GIT_(?!CONFIG|DIR$|WORK_TREE$|EXEC_PATH$|CEILING)/;

/** A trial in a scratch repository is cheap and private, so the cause can be proven by trying again with less. */
export async function causeInScratch(
  stage: Stage,
  attempt: Attempt,
  trial: (scratch: Scratch, env: Env) => Promise<Attempt>,
): Promise<StepOutcome> {
  const { config } = stage;
  const said = wordsOf(stage, attempt);
  const named = namedSetting(config, attempt.stderr);
  if (named) return settingFailed(config, named, said);
  // Each trial could run into the time limit again.
  if (attempt.timedOut) return causeUnknown(said);
  const breaking = await firstBreaking(stage, trial);
  if (breaking) return settingFailed(config, breaking, said);
  const variables = Object.keys(config.machine.env).filter((name) => STEERS_GIT.test(name));
  for (const name of variables) {
    const withoutIt = await trial(new Scratch(stage), { [name]: undefined });
    if (withoutIt.ok) return variableFailed(name, said);
  }
  return causeUnknown(said);
}

export async function rehearseCommit(stage: Stage, scratch: Scratch): Promise<StepOutcome> {
  const { author, committer } = resolveIdentity(stage.config);
  const attempt = await scratch.addAndCommit();
  const operation = operationIn(stage.config.machine, stage.repo);
  if (attempt.ok) return passed(formatPerson(author) + (operation ? `; but a ${operation} is in progress here` : ""));
  const unset = [author, committer].flatMap((person) => Object.entries(person)).find(([, { value }]) => value === null);
  // The rest of Git's message about a missing name or email is a lesson in `git config`.
  const lastWords = wordsOf(stage, attempt).slice(-1);
  if (!unset || namedSetting(stage.config, lastWords.join("")))
    return causeInScratch(stage, attempt, (another, env) => another.addAndCommit(env));
  const [part, { entry }] = unset;

  const state = entry ? "empty" : "not set";
  return failed(`user.${part} is ${state}`, {
    at: entry,
    said: lastWords,
    correction: { label: "Write under [user]", text: `${part} = <your ${part}>` },
  });
}
