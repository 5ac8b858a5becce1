import { location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { keyMissing } from "#features/checks/account/key-missing.ts";
import { originOfKey } from "#features/checks/account/key-origin.ts";
import { sshFindings } from "#features/checks/account/ssh.ts";
import { sshFileFindings } from "#features/checks/account/ssh-files.ts";
import { type Unreached, unreachedKeys, withUrl } from "#features/checks/account/unreached.ts";
import { chooseSshKey, type SshChoice, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { isSilence } from "#model/account/ssh-settings.ts";
import type { DryRun } from "../dry-run.ts";
import { isLater } from "../push-stage.ts";
import type { Stage } from "../stage.ts";
import { cured, failed, failedBy, type StepOutcome } from "../step.ts";
import { tryVariation } from "../trials.ts";
import { suspectFailed } from "./connection.ts";

/** A server may shut out whoever is turned away too often. */
const MOST_OTHER_KEYS = 3;

/** A forge knows accounts by their keys, and lets them all in as the user git. */
function asUserGit(config: Resolution, { destination }: DryRun, { settings }: SshChoice): Unreached[] {
  if (parseUrl(destination.url).user === "git" || settings.all("user")[0] === "git") return [];
  const url = destination.url.replace(/^([\w+]+:\/\/)?([^/@]*@)?/, "$1git@");
  const change = withUrl(config, destination, url);
  return change ? [{ what: "the same key as the user git", at: null, ...change }] : [];
}

/** Tries the user's other keys, and returns the cure that makes the push use the first one that works. */
export async function workingKey(stage: Stage, push: DryRun): Promise<Partial<StepOutcome> | null> {
  const { config } = stage;
  const choice = chooseSshKey(config, parseUrl(push.destination.url));
  if (isSilence(choice)) return null;
  const otherUser = push.reached === "sign-in" && choice.offered.length > 0 ? asUserGit(config, push, choice) : [];
  const others = unreachedKeys(config, push.destination, choice).slice(0, MOST_OTHER_KEYS);
  for (const { what, at, variation, cure } of [...otherUser, ...others]) {
    const trial = await tryVariation(stage, push, variation);
    if (!isLater(trial.reached, "permission")) continue;
    const account = await trial.greet();
    const place = at ? ` (${location(config.machine, at)})` : "";
    const who = account ? `, which signs in as ${account}` : "";
    return { advice: [`The push works with ${what}${place}${who}.`], ...cured(cure) };
  }
  return null;
}

function noKeyToOffer(config: Resolution, push: DryRun, url: RemoteUrl): StepOutcome {
  const [line, rewrite] = push.destination.decidedBy;
  // Whoever has no key, and wrote an HTTPS URL, did not mean to use ssh.
  if (rewrite && parseUrl(line?.value ?? "").transport === "https") return suspectFailed(config, push, rewrite);
  return failed(`ssh has no key to offer to ${url.host}`, {
    advice: ["By itself it finds only keys with the usual names, such as ~/.ssh/id_ed25519. ssh-keygen makes one."],
    correction: { label: `Write under "Host ${url.host}" in ~/.ssh/config`, text: "IdentityFile <your key>" },
  });
}

function noKeyKnown(config: Resolution, url: RemoteUrl, { offered }: SshChoice): StepOutcome {
  const origins = offered.map((key) => originOfKey(config, key));
  const [first] = origins;
  const file = offered[0]?.file;
  const names = listed(origins.map(({ name, why }, i) => (i === 0 ? `${name} (${why})` : name)));
  const hasPublicFile = config.machine.fs.stat(`${file}.pub`).kind === "file";
  const fromFile = hasPublicFile ? ["cat", { path: `${file}.pub` }] : ["ssh-keygen", "-y", "-f", { path: file ?? "" }];
  return failed(`${url.host} has refused the ${offered.length > 1 ? "keys" : "key"} ${names}`, {
    at: first?.at ?? null,
    remedies: [remedy(`See the key to add to your account on ${url.host}`, file ? fromFile : "ssh-add -L")],
  });
}

/** ssh has connected, and the server has let nobody in. */
export async function keyRefused(stage: Stage, push: DryRun): Promise<StepOutcome> {
  const { config } = stage;
  const url = parseUrl(push.destination.url);
  const { entry } = sshCommandInEffect(config);
  const ownKeyMissing = entry
    ? keyMissing({ config }).filter(({ file, line }) => file === entry.file && line === entry.line)
    : [];
  const agentLacksKey = sshFindings(config, [url]).filter(({ id }) => id === "key-missing");
  const [broken] = [...ownKeyMissing, ...sshFileFindings(config, url), ...agentLacksKey];
  if (broken) return failedBy(broken);
  const choice = chooseSshKey(config, url);
  if (isSilence(choice))
    return failed(`${url.host} has refused every key that ssh offered`, {
      advice: [`Add your public key to your account there. Which one ssh offers is not known: ${choice.why}.`],
    });
  const refused = choice.offered.length > 0 ? noKeyKnown(config, url, choice) : noKeyToOffer(config, push, url);
  const cure = await workingKey(stage, push);
  return cure ? { ...refused, ...cure } : refused;
}
