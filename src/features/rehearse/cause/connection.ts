import { location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { splitKey } from "#core/config/keys.ts";
import { type Resolution, winner } from "#core/config/model.ts";
import { parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { sshFileFindings } from "#features/checks/account/ssh-files.ts";
import { describeSetting } from "#features/checks/config/setting.ts";
import { unmetFinding } from "#features/checks/needs/findings.ts";
import { unmetNeeds } from "#features/checks/needs/needs.ts";
import { hostWithPort, httpSettings } from "#model/account/https-choice.ts";
import { chooseSshKey, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { isSilence, sshDestination } from "#model/account/ssh-settings.ts";
import type { DryRun } from "../dry-run.ts";
import { withoutServersWords } from "../push-stage.ts";
import type { Stage } from "../stage.ts";
import { failed, failedBy, notTried, type StepOutcome, settingFailed, variableFailed } from "../step.ts";
import type { SuspectSetting } from "../trials.ts";

const isProxy = (suspect: SuspectSetting): boolean =>
  /[._]proxy$/i.test(typeof suspect === "string" ? suspect : suspect.key);

/** The proxy may still be needed for every other host. */
function bypassProxy({ remote, destination }: DryRun, suspect: SuspectSetting): Remedy {
  const url = parseUrl(destination.url);
  const isOfRemote = typeof suspect !== "string" && suspect.key.startsWith("remote.");
  const key = isOfRemote ? `remote.${remote.name}.proxy` : `http.${url.scheme}://${hostWithPort(url)}/.proxy`;
  return remedy(`If ${url.host} needs no proxy`, ["git", "config", "--local", key, ""]);
}

export function suspectFailed(config: Resolution, push: DryRun, suspect: SuspectSetting): StepOutcome {
  const outcome = typeof suspect === "string" ? variableFailed(suspect) : settingFailed(config, suspect);
  if (isProxy(suspect)) {
    const advice = ["Start that proxy, or correct its address."];
    return { ...outcome, advice, correction: null, remedies: [bypassProxy(push, suspect), ...outcome.remedies] };
  }
  if (typeof suspect === "string" || !suspect.key.startsWith("url.")) return outcome;
  const summary = `${outcome.summary}, which turns the URL into ${push.destination.url}`;
  return { ...outcome, summary, correction: { label: "Correct its section", text: '[url "<a URL that works>"]' } };
}

function proxyInEffect(
  config: Resolution,
  { remote, destination }: DryRun,
): { source: SuspectSetting; value: string } | null {
  const url = parseUrl(destination.url);
  const { env } = config.machine;
  const entry = winner(config, `remote.${remote.name}.proxy`) ?? httpSettings(config, "proxy", url).at(-1);
  if (entry) return entry.value ? { source: entry, value: entry.value } : null;
  const ofScheme = url.scheme === "https" ? ["https_proxy", "HTTPS_PROXY"] : ["http_proxy"];
  const name = [...ofScheme, "all_proxy", "ALL_PROXY"].find((candidate) => env[candidate]);
  return name ? { source: name, value: env[name] ?? "" } : null;
}

/** curl names the proxy when it cannot reach it, or when the proxy will not go on. */
function proxyInCurlsWords(config: Resolution, push: DryRun): StepOutcome | null {
  const proxy = proxyInEffect(config, push);
  if (!proxy) return null;
  const { host, port } = parseUrl(proxy.value.includes("://") ? proxy.value : `http://${proxy.value}`);
  const said = withoutServersWords(push.attempt.stderr).replace(/unable to access '.*?': /, "");
  const isNamed = /proxy|CONNECT|SOCKS|error: 407/.test(said) || said.includes(`${host} port ${port ?? 1080}`);
  return isNamed ? suspectFailed(config, push, proxy.source) : null;
}

function hostKeyFault(config: Resolution, url: RemoteUrl, output: string): StepOutcome | null {
  const [, file, line] = /^Offending \S+ key in (.+):(\d+)$/m.exec(output) ?? [];
  const changed = /^(?:\S+ h|H)ost key for (\S+) has changed/m.exec(output)?.[1];
  const connect = ["ssh", "-T", ...(sshDestination(url) ?? [])];
  if (file && changed)
    return failed(`the host key of ${url.host} is not the one that ssh knows`, {
      at: { file, line: Number(line) },
      advice: [
        "Someone may be in between. Compare the new fingerprint with the one that the server's owner publishes.",
      ],
      remedies: [remedy("If they agree, forget the old key", ["ssh-keygen", "-f", { path: file }, "-R", changed])],
    });
  // ssh says this because of gitguard's own StrictHostKeyChecking=yes. The user's setting may be more lenient.
  if (!/^No \S+ host key is known for/m.test(output)) return null;
  const why = `the host key of ${url.host} is unknown`;
  const choice = chooseSshKey(config, url);
  const policy = isSilence(choice) ? undefined : choice.settings.all("stricthostkeychecking")[0];
  if (policy === "accept-new" || policy === "false")
    return notTried(`${why}. A real push would accept it, and gitguard accepts none`);
  return failed(why, { remedies: [remedy("Connect once yourself, and check its fingerprint", connect)] });
}

const OPTION_FOR: Record<string, string> = {
  "host key type": "HostKeyAlgorithms",
  "key exchange method": "KexAlgorithms",
  cipher: "Ciphers",
  MAC: "MACs",
};

function outdatedServer({ host }: RemoteUrl, output: string): StepOutcome | null {
  const [, what = "", offer] = /no matching (.+) found\. Their offer: ([\w@.+-]+)/.exec(output) ?? [];
  if (!offer || !OPTION_FOR[what]) return null;
  const forOwnKey =
    offer === "ssh-rsa" ? ["With an RSA key of your own, you need PubkeyAcceptedKeyTypes +ssh-rsa there too."] : [];
  return failed(`${host} offers only a ${what} that your ssh has switched off`, {
    advice: ["It is switched off because it is weak, so ask for the server to be upgraded.", ...forOwnKey],
    correction: {
      label: `Until then, write under "Host ${host}" in ~/.ssh/config`,
      text: `${OPTION_FOR[what]} +${offer}`,
    },
  });
}

function sshObstacle(config: Resolution, url: RemoteUrl, output: string): StepOutcome | null {
  const { entry, variable } = sshCommandInEffect(config);
  const missing = unmetNeeds(config).find(({ source }) => source === (entry ?? variable ?? "ssh"));
  if (missing) return failedBy(unmetFinding(config, missing));
  const broken = sshFileFindings(config, url).find(({ id }) => id === "ssh-config-broken");
  return broken ? failedBy(broken) : (hostKeyFault(config, url, output) ?? outdatedServer(url, output));
}

/** Finds a cause that needs no trial, because the program that connects has named it, or could not start. */
export function plainObstacle({ config }: Stage, push: DryRun): StepOutcome | null {
  const url = parseUrl(push.destination.url);
  if (url.transport === "ssh") return sshObstacle(config, url, push.attempt.stderr);
  return url.transport === "https" ? proxyInCurlsWords(config, push) : null;
}

function untrustedCertificate(url: RemoteUrl): StepOutcome {
  const section = `[http "https://${hostWithPort(url)}/"]`;
  return failed(`Git does not trust the certificate of ${url.host}`, {
    correction: {
      label: "If your company signs it, add to ~/.gitconfig",
      text: `${section} sslCAInfo = <its root certificate>`,
    },
  });
}

/** Describes a failed connection for which no setting has been shown to be at fault. */
export function cannotConnect(config: Resolution, { destination, usual, attempt }: DryRun): StepOutcome {
  const url = parseUrl(destination.url);
  const line = destination.decidedBy.at(-1) ?? usual?.whyRemote.entry ?? null;
  if (url.transport === "local" && line) {
    const wanted = line.key.endsWith("url") ? "where it is now" : "the name of a remote";
    const text = line.key.startsWith("url.") ? '[url "<where it is now>"]' : `${splitKey(line.key).name} = <${wanted}>`;
    return failed(`${describeSetting(line)}, and no push gets in there`, {
      at: line,
      correction: { label: "If the repository is not there, correct that line", text },
    });
  }
  if (url.transport === "https" && /certificate/i.test(withoutServersWords(attempt.stderr)))
    return untrustedCertificate(url);
  const place = line ? ` (${location(config.machine, line)})` : "";
  return failed(`Git cannot connect to ${url.host ? hostWithPort(url) : destination.url}`, {
    advice: [`No setting was shown to be at fault. Check your network, and the URL ${destination.url}${place}.`],
  });
}
