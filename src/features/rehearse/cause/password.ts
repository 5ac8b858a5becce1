import { type Remedy, remedy } from "#core/base/remedy.ts";
import { shellWord } from "#core/base/text.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { type Unreached, unreachedHelpers } from "#features/checks/account/unreached.ts";
import { correctOrRemove, describeSetting } from "#features/checks/config/setting.ts";
import { unmetFinding } from "#features/checks/needs/findings.ts";
import { unmetNeeds } from "#features/checks/needs/needs.ts";
import { chooseHttpsAccount, describeHelper, hostWithPort, type Override } from "#model/account/https-choice.ts";
import { credentialUse, readOnlyCredentials } from "../credentials.ts";
import type { DryRun } from "../dry-run.ts";
import { withoutQuestions } from "../questions.ts";
import type { Stage } from "../stage.ts";
import { cured, failed, failedBy, notTried, type StepOutcome, variableFailed } from "../step.ts";
import { accountName } from "./account.ts";
import { cureOfOverride } from "./override.ts";

/** A bare user name in the URL still leaves the password to the helpers. */
function suppliesSecret(override: Override, { destination, credentials }: DryRun): boolean {
  const isInUrl = override.at === destination.decidedBy.at(-1);
  if (!isInUrl) return true;
  const hasPassword = /:\/\/[^/]*:[^/]*@/.test(destination.url);
  const isToken = override.login === null;
  return (hasPassword || isToken) && credentials.wasRejected && !credentials.wasUnanswered;
}

function overrideRefused(config: Resolution, { destination }: DryRun, override: Override): StepOutcome {
  const { what, at } = override;
  const entry = config.entries.find((candidate) => candidate === at);
  const refused = `the server refused ${what.replace("the user", "the token")}`;
  const summary = entry ? `${refused}: ${describeSetting(entry)}` : refused;
  return failed(summary, { at, ...cureOfOverride(config, destination, override) });
}

/** A real push would erase the stored password too, but only after one more wrong try. */
function signInAgain(helper: Entry, url: RemoteUrl, username: string | null): Remedy {
  if (describeHelper(helper).startsWith("gh "))
    return remedy("Sign in again", ["gh", "auth", "login", "--hostname", hostWithPort(url)]);
  const user = username ? `${encodeURIComponent(username)}@` : "";
  const request = shellWord(`url=${url.scheme}://${user}${hostWithPort(url)}/${url.path}`);
  return remedy("Forget it, so that the next push asks for a new token", [
    "sh",
    "-c",
    `echo ${request} | git credential reject`,
  ]);
}

/** The helper is only asked, so no password goes anywhere. */
async function hasPassword(stage: Stage, { destination }: DryRun, { variation }: Unreached): Promise<boolean> {
  const varied = stage.varied(variation, { ...stage.audience, isInteractive: false });
  const fill = `!echo ${shellWord(`url=${destination.url}`)} | git credential fill >/dev/null`;
  await varied.git({
    args: ["gitguard-fill"],
    env: { ...withoutQuestions(varied), GIT_ASKPASS: "" },
    settings: [...readOnlyCredentials(varied), ["alias.gitguard-fill", fill]],
  });
  return credentialUse(varied).helper !== null;
}

async function noHelperAnswered(stage: Stage, push: DryRun, url: RemoteUrl, helpers: Entry[]): Promise<StepOutcome> {
  const { config } = stage;
  const missing = unmetNeeds(config).find(({ source }) => helpers.some((helper) => helper === source));
  if (missing) return failedBy(unmetFinding(config, missing));
  for (const dropped of unreachedHelpers(config, url)) {
    if (!(await hasPassword(stage, push, dropped))) continue;
    return failed(`this empty "helper =" drops ${dropped.what}, which has a password for ${url.host}`, {
      at: dropped.at,
      ...cured(dropped.cure),
    });
  }
  // A helper with a window of its own fails too when it may not open it, so only the user's own script counts.
  const { brokenHelper } = push.credentials;
  if (brokenHelper && describeHelper(brokenHelper) === "a shell command") {
    const cure = correctOrRemove(config, brokenHelper, "a command that takes get, and prints username= and password=");
    return failed(`${describeSetting(brokenHelper)}, and that fails`, { at: brokenHelper, ...cured(cure) });
  }
  if (push.credentials.wasRejected)
    return failed(`${url.host} has refused the password that was given`, {
      advice: ["Most forges take a token in its place, and no longer the account's password."],
    });
  const [helper] = helpers;
  const why = helper ? `the helper "${describeHelper(helper)}" has none yet` : "no credential helper is set";
  return notTried(`a password is needed for ${url.host}, and ${why}. Run this on a terminal`);
}

/** Trying again without each suspect would send one wrong password after another, so this goes by who supplied it. */
export async function passwordRefused(stage: Stage, push: DryRun): Promise<StepOutcome> {
  const { config } = stage;
  const { credentials, destination } = push;
  const url = parseUrl(destination.url);
  const { overrides, helpers } = chooseHttpsAccount(config, url, destination.decidedBy.at(-1) ?? null);
  const [override] = overrides;
  if (override?.variable) return variableFailed(override.variable);
  if (override && suppliesSecret(override, push)) return overrideRefused(config, push, override);
  const { helper } = credentials;
  if (!helper) return noHelperAnswered(stage, push, url, helpers);
  const account = accountName(credentials.username);
  const whose = account ? ` for ${account}` : "";
  return failed(`${helper.key} (${describeHelper(helper)}) gave a credential${whose} that the server refused`, {
    at: helper,
    remedies: [signInAgain(helper, url, account)],
  });
}
