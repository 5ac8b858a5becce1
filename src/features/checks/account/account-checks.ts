import { type Entry, type Resolution, winner } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { accountsIn } from "#model/account/accounts.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";
import { realRepositories } from "#model/profiles/rules/reach.ts";
import { placesUnder, resolveAt } from "#model/profiles/rules/sample-places.ts";
import { listProfiles, type Profile } from "#model/profiles/stored/store.ts";
import { everyPushUrl, type PushUrl } from "#model/repo/remotes.ts";
import type { Finding } from "../finding.ts";
import type { MachineSubject } from "../subject.ts";
import { httpsFindings } from "./https.ts";
import { profileKeyMissing } from "./key-missing.ts";
import { signingFindings } from "./signing.ts";
import { sshFindings } from "./ssh.ts";
import { sshFileFindings } from "./ssh-files.ts";
import { unreachedFindings } from "./unreached.ts";

/** Stands in for the hosts of a profile that has no repository yet. */
const LIKELY_HOST = "git@github.com:";
const MOST_HOSTS = 8;

interface Destination {
  url: RemoteUrl;
  line: Entry | null;
}

export function asDestination({ url, decidedBy }: PushUrl): Destination {
  return { url: parseUrl(url), line: decidedBy.at(-1) ?? null };
}

const destinationsOf = (config: Resolution): Destination[] => everyPushUrl(config).map(asDestination);

export function connectionFindings(config: Resolution, destinations: Destination[]): Finding[] {
  const ssh = new Map(
    destinations.filter(({ url }) => url.transport === "ssh").map(({ url }) => [`${url.user}@${url.host}`, url]),
  );
  const https = destinations.filter(({ url }) => url.transport === "https");
  const hosts = [...ssh.values()].slice(0, MOST_HOSTS);
  return [
    ...hosts.flatMap((url) => sshFileFindings(config, url)),
    ...sshFindings(config, hosts),
    ...https.flatMap(({ url, line }) => httpsFindings(config, url, line)),
  ];
}

export function accountFindings({ config }: MachineSubject): Finding[] {
  const unreached = everyPushUrl(config)
    .slice(0, MOST_HOSTS)
    .flatMap((destination) => unreachedFindings(config, destination));
  return [...connectionFindings(config, destinationsOf(config)), ...unreached, ...signingFindings(config)];
}

/**
 * Checks the accounts of a new clone under the profile, on the hosts that its rules, accounts and repositories name.
 */
export function profileAccountFindings(outside: Resolution, profile: Profile): Finding[] {
  const { machine, files } = outside;
  const known = destinationsUnder(outside, profile);
  const [place] = profile.rules.flatMap(placesUnder);
  const there = place ? resolveAt(machine, files, place) : null;
  // A profile with no rule applies only by a pin, on top of the global config.
  const global = there ?? resolveGlobal(machine, files);
  const config =
    there && activeProfile(there) === profile.name
      ? there
      : { ...global, entries: [...global.entries, ...profile.entries] };
  const urls = [
    ...profile.rules.filter(({ kind }) => kind === "remote").map(({ place: remote }) => `git@${remote.split("/")[0]}:`),
    ...accountsIn(profile.entries).map(({ host }) => `https://${host}/`),
  ];
  const destinations = [
    ...known.filter(({ url }) => url.transport === "ssh"),
    ...urls.map((url) => ({ url: parseUrl(url), line: null })),
  ];
  if (!destinations.some(({ url }) => url.transport === "ssh"))
    destinations.push({ url: parseUrl(LIKELY_HOST), line: null });
  // A profile with no key of its own is no reason to look into the user's ssh set-up.
  const hasKey = winner(config, "core.sshCommand") !== null;
  const concerned = destinations.filter(({ url }) => hasKey || url.transport !== "ssh");
  return [...connectionFindings(config, concerned), ...signingFindings(config)];
}

/** Outside a repository no profile applies, so this looks at them all. */
export function everyProfilesAccount({ config }: MachineSubject): Finding[] {
  const profiles = config.repository || config.refusal ? [] : listProfiles(config);
  return profiles.flatMap((profile) => [
    ...profileKeyMissing(config.machine, profile),
    ...profileAccountFindings(config, profile),
  ]);
}

/** Returns the push URLs of the repositories in the profile's folders, if the profile has an ssh command. */
function destinationsUnder({ machine, files }: Resolution, profile: Profile): Destination[] {
  if (!winner(profile, "core.sshCommand")) return [];
  const places = profile.rules
    .filter(({ kind }) => kind === "folder")
    .flatMap(({ place }) => realRepositories(machine, place));
  return places.flatMap((place) => destinationsOf(resolveAt(machine, files, place)));
}
