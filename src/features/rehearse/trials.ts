import type { Entry } from "#core/config/model.ts";
import { currentBranch } from "#core/git/repository.ts";
import { parseUrl } from "#core/git/url.ts";
import type { ChangedSettings } from "#features/checks/account/unreached.ts";
import { chooseHttpsAccount } from "#model/account/https-choice.ts";
import { pushUrls, readRemotes } from "#model/repo/remotes.ts";
import { type DryRun, dryRun } from "./dry-run.ts";
import { isLater } from "./push-stage.ts";
import type { Stage } from "./stage.ts";
import { twinOf } from "./twin.ts";

/** A setting, or the name of a variable. */
export type SuspectSetting = Entry | string;

/** Each trial costs a connection. */
const MOST_TRIALS = 12;

/** Tries the same push with other settings. It sends a password only if the server has already taken that password. */
export function tryVariation(stage: Stage, first: DryRun, variation: ChangedSettings): Promise<DryRun> {
  const hasSignedIn = isLater(first.reached, "sign-in");
  const varied = stage.varied(variation, hasSignedIn ? stage.audience : { ...stage.audience, isInteractive: false });
  const remote = readRemotes(varied.config).get(first.remote.name) ?? first.remote;
  const position = pushUrls(stage.config, first.remote).findIndex(({ url }) => url === first.destination.url);
  const urls = pushUrls(varied.config, remote);
  const destination = urls[position] ?? urls[0] ?? first.destination;
  const sendsPassword = hasSignedIn && destination.url === first.destination.url;
  return dryRun(varied, remote, destination, { place: twinOf(varied), sendsPassword });
}

const CONNECTS = {
  ssh: { settings: /^(core\.sshcommand|ssh\.variant)$/, variables: /^GIT_SSH/ },
  https: { settings: /^http\./, variables: /^GIT_(SSL|HTTP|PROXY_SSL)_|^(CURL_CA_BUNDLE|SSL_CERT_\w+)$|_proxy$/i },
  // The receiving end is on this machine, and reads the user's config too.
  local: { settings: /^(safe|receive|transfer)\./, variables: /^GIT_NAMESPACE$/ },
  other: { settings: /^core\.gitproxy$/, variables: /^GIT_PROXY_COMMAND$/ },
};

/** Lists the variables and settings that act at the stage where the push stopped. The last config line comes first. */
function suspectsIn({ config, repo }: Stage, { remote, destination, reached }: DryRun): SuspectSetting[] {
  const branch = currentBranch(config.machine, repo);
  const { transport } = parseUrl(destination.url);
  const ofRemote = (...names: string[]): string[] => names.map((name) => `remote.${remote.name}.${name}`);
  const rewrites = destination.decidedBy.map(({ key }) => key).filter((key) => key.startsWith("url."));
  // push.recurseSubmodules stops a push only to do its job.
  const choosesRefs = {
    keys: [...ofRemote("push", "mirror"), `branch.${branch}.merge`],
    settings: /^push\.(?!recursesub)/,
  };
  const acting: { keys: string[]; settings?: RegExp; variables?: RegExp }[] = {
    resolve: [
      choosesRefs,
      {
        keys: [...ofRemote("fetch", "vcs"), ...rewrites],
        settings: /^protocol\./,
        variables: /^GIT_(ALLOW_)?PROTOCOL/,
      },
      ...(transport === "other" || transport === "https" ? [{ keys: [], ...CONNECTS[transport] }] : []),
    ],
    connect: [
      { keys: [...ofRemote("vcs", "proxy", "proxyauthmethod", "receivepack"), ...rewrites], ...CONNECTS[transport] },
    ],
    "sign-in": [],
    permission: [{ keys: ofRemote("receivepack") }],
    match: [choosesRefs],
    done: [],
  }[reached];
  const entries = config.entries.filter(({ key }) =>
    acting.some(({ keys, settings }) => keys.includes(key) || settings?.test(key)),
  );
  const names = Object.keys(config.machine.env).filter((name) => acting.some(({ variables }) => variables?.test(name)));
  return [...names, ...entries.reverse()];
}

function without({ config }: Stage, suspect: SuspectSetting): ChangedSettings {
  if (typeof suspect === "string") return { entries: config.entries, env: { [suspect]: undefined } };
  return { entries: config.entries.filter((entry) => entry !== suspect) };
}

/** Someone who goes through SOCKS may not want the server to see where they are. */
const hidesTheUser = ({ config }: Stage, suspect: SuspectSetting): boolean =>
  /^socks/i.test((typeof suspect === "string" ? config.machine.env[suspect] : suspect.value) ?? "");

/** Git sends a header, ~/.netrc or the URL's password without asking, and a trial may lack what protects them. */
function wouldSendSecret({ config }: Stage, { destination, reached }: DryRun): boolean {
  const url = parseUrl(destination.url);
  if (url.transport !== "https" || isLater(reached, "sign-in")) return false;
  const isOnlyAName = url.user !== null && !/:\/\/[^/]*:[^/]*@/.test(destination.url);
  const { overrides } = chooseHttpsAccount(config, url, null);
  return overrides.some(({ at, login, variable }) => {
    const isBareNameInUrl = at === null && login !== null && isOnlyAName;
    return !variable && !isBareNameInUrl;
  });
}

/** Finds the setting or variable without which the push gets further. */
export async function provenSuspect(stage: Stage, failed: DryRun): Promise<SuspectSetting | null> {
  if (wouldSendSecret(stage, failed)) return null;
  const getsFurther = ({ reached }: DryRun): boolean => isLater(reached, failed.reached);
  const suspects = suspectsIn(stage, failed).filter((suspect) => !hidesTheUser(stage, suspect));
  for (const suspect of suspects.slice(0, MOST_TRIALS)) {
    const trial = await tryVariation(stage, failed, without(stage, suspect));
    // A network that has just come back would make any suspect look guilty.
    if (getsFurther(trial)) {
      const isFaultGone = !failed.attempt.timedOut && getsFurther(await tryVariation(stage, failed, stage.config));
      return isFaultGone ? null : suspect;
    }
    if (trial.attempt.timedOut) break;
  }
  return null;
}
