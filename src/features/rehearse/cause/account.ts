import { remedy } from "#core/base/remedy.ts";
import type { Resolution } from "#core/config/model.ts";
import { parseUrl } from "#core/git/url.ts";
import { originOfKey, sourceOf } from "#features/checks/account/key-origin.ts";
import { accountsIn } from "#model/account/accounts.ts";
import { chooseHttpsAccount, describeHelper, hostWithPort, loginOf, mayBeToken } from "#model/account/https-choice.ts";
import { chooseSshKey } from "#model/account/ssh-choice.ts";
import { fingerprintOf } from "#model/account/ssh-keys.ts";
import { isSilence } from "#model/account/ssh-settings.ts";
import { everyProfile } from "#model/profiles/stored/store.ts";
import type { DryRun } from "../dry-run.ts";
import { httpStatus } from "../push-stage.ts";
import type { Stage } from "../stage.ts";
import { failed, type StepOutcome } from "../step.ts";
import { workingKey } from "./key.ts";
import { cureOfOverride } from "./override.ts";

/** Forges take any name beside a token, and these are the ones that tools give. */
const STAND_IN_FOR_TOKEN = /^(x-access-token|oauth2|x-token-auth|PersonalAccessToken)$/;

export const accountName = (login: string | null): string | null =>
  login === null || mayBeToken(login) || STAND_IN_FOR_TOKEN.test(login) ? null : login;

/** GitHub names the account in its refusal, and knows better than the name that came with a token. */
const NAMED_IN_REFUSAL = /Permission to \S+ denied to (\S+?)\.?$/m;
/**
 * A forge gives these answers for a private repository too. They come from GitHub, GitLab, Gitea and a plain server.
 */
const NOT_VISIBLE = /not found|could not be found|cannot find repo|does not (exist|appear to be a git repo)/i;

export async function signedInAs(
  { config }: Stage,
  { destination, credentials, attempt, greet }: DryRun,
): Promise<string | null> {
  const url = parseUrl(destination.url);
  const named = NAMED_IN_REFUSAL.exec(attempt.stderr)?.[1];
  if (named) return named;
  if (url.transport !== "https") return greet();
  const choice = chooseHttpsAccount(config, url, destination.decidedBy.at(-1) ?? null);
  return accountName(credentials.username ?? (choice.overrides.length > 0 ? loginOf(choice) : null));
}

type Choice = Pick<StepOutcome, "at" | "advice">;
const UNKNOWN_CHOICE: Choice = { at: null, advice: [] };

function choiceOfKey(config: Resolution, { destination, sshLog }: DryRun): Choice {
  const choice = chooseSshKey(config, parseUrl(destination.url));
  if (isSilence(choice)) return UNKNOWN_CHOICE;
  const accepted = [...sshLog.matchAll(/Server accepts key: (.*)/g)].at(-1)?.[1];
  const key = choice.offered.find(
    ({ key: half }) => !accepted || (half && accepted.includes(fingerprintOf(config.machine, half))),
  );
  if (!key) return UNKNOWN_CHOICE;
  const { name, why, at } = originOfKey(config, key);
  return { at, advice: [`The key ${name} chose that account, and comes from ${why}.`] };
}

function choiceOfPassword(config: Resolution, { destination, credentials: { helper } }: DryRun): Choice {
  const { overrides, usernames } = chooseHttpsAccount(
    config,
    parseUrl(destination.url),
    destination.decidedBy.at(-1) ?? null,
  );
  const chosenBy = (what: string, at: Choice["at"]): Choice => ({
    at,
    advice: [`That account was chosen by ${what}.`],
  });
  const [override] = overrides;
  const username = usernames.at(-1);
  if (override) return chosenBy(override.what, override.at);
  if (username) return chosenBy(sourceOf(config, username), username);
  return helper ? chosenBy(`the helper "${describeHelper(helper)}", as no username is set`, helper) : UNKNOWN_CHOICE;
}

/** Offers the user's other accounts. None is tried, since its password may be out of date. */
function otherAccounts(config: Resolution, { destination }: DryRun, account: string | null): Partial<StepOutcome> {
  const url = parseUrl(destination.url);
  // No username can help while one of these comes first.
  const [override] = chooseHttpsAccount(config, url, destination.decidedBy.at(-1) ?? null).overrides;
  if (override) return cureOfOverride(config, destination, override);
  const host = hostWithPort(url);
  const profiles = everyProfile(config).flatMap(({ name, entries }) =>
    accountsIn(entries)
      .filter((other) => other.host === host && other.login !== account)
      .map(({ login }) => remedy(`If it is for ${login}`, ["gitguard", "profile", "use", name])),
  );
  if (profiles.length > 0) return { remedies: profiles };
  const label = "To use another account here, add to .git/config";
  return { correction: { label, text: `[credential "${url.scheme}://${host}"] username = <its login>` } };
}

const ANOTHER_KEY = {
  label: "To use another account's key here, add to .git/config",
  text: '[core] sshCommand = "ssh -i <that key> -o IdentitiesOnly=yes"',
};

/** The server has let someone in, and has then refused the push. */
export async function accountRefused(stage: Stage, push: DryRun): Promise<StepOutcome> {
  const { config } = stage;
  const { transport, host } = parseUrl(push.destination.url);
  const status = httpStatus(push.attempt);
  if (status !== null && status !== 403 && status !== 404)
    return failed(`${host} answers with error ${status}`, {
      advice: ["That is the server's own trouble. Try again later."],
    });
  const account = await signedInAs(stage, push);
  const isHidden = status === null ? NOT_VISIBLE.test(push.attempt.stderr) : status === 404;
  const refusal = isHidden ? "cannot see that repository, if it exists" : "may not push there";
  const program = transport === "ssh" ? "ssh" : "Git";
  const summary = account ? `${program} signs in as ${account}, who ${refusal}` : `${host} answers, but you ${refusal}`;
  const { at, advice } = transport === "ssh" ? choiceOfKey(config, push) : choiceOfPassword(config, push);
  const working = transport === "ssh" ? await workingKey(stage, push) : null;
  if (working) return failed(summary, { at, ...working, advice: [...advice, ...(working.advice ?? [])] });
  const otherwise = isHidden
    ? "Check the URL, and that the account has access."
    : "If that is the right account, ask for write access, or push to a fork.";
  const another = transport === "ssh" ? { correction: ANOTHER_KEY } : otherAccounts(config, push, account);
  const isSignedIn = account !== null || at !== null;
  return failed(summary, { at, advice: [...advice, otherwise], ...(isSignedIn ? another : {}) });
}
