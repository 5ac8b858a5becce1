import { location, tilde } from "#core/base/paths.ts";
import { joinPath, runTool } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { type Entry, isConditional, isRepositoryScope, type Resolution } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Machine } from "#core/git/installation.ts";
import type { RemoteUrl } from "#core/git/url.ts";
import { ghFolderIn, isGhTokenHelper } from "#model/account/accounts.ts";
import {
  chooseHttpsAccount,
  describeHelper,
  GH_HELPER,
  type HttpsChoice,
  hostWithPort,
  type Override,
} from "#model/account/https-choice.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import { type Finding, finding } from "../finding.ts";

const OLDEST_GH = [2, 40] as const;

function ghFindings(machine: Machine, helper: Entry): Finding[] {
  const recorded = isRepositoryScope(helper.scope) ? null : ghFolderIn(helper.value);
  const withGh = recorded
    ? { ...machine, env: { ...machine.env, PATH: joinPath(machine, machine.env.PATH, recorded) } }
    : machine;
  const said = runTool(withGh, "gh", ["--version"]);
  const [, major = 0, minor = 0] = /(\d+)\.(\d+)/.exec(said?.stdout.toString() ?? "")?.map(Number) ?? [];
  const [oldestMajor, oldestMinor] = OLDEST_GH;
  const isNewEnough = major > oldestMajor || (major === oldestMajor && minor >= oldestMinor);
  if (isNewEnough) return [];
  const why = said
    ? `needs gh ${OLDEST_GH.join(".")} or later, and this is ${major}.${minor}. Upgrade gh`
    : "needs gh, which is not on PATH. Install it";
  return [
    finding(
      "tool-missing",
      "warning",
      helper,
      `Taking this account's token from gh ${why}: until then, pushes to that host fail.`,
    ),
  ];
}

function overridden(
  machine: Machine,
  choice: HttpsChoice,
  pinned: Entry,
  url: RemoteUrl,
  ownHelper: Entry | undefined,
): Finding[] {
  const beaten = (at: Override["at"], by: string, fix: Finding["fix"] = null): Finding =>
    finding(
      "account-overridden",
      "warning",
      at,
      `Git will not connect to ${url.host} as ${pinned.value} (${location(machine, pinned)}): ${by}.`,
      fix,
    );
  const last = choice.usernames.at(-1);
  const advice = (entry: Entry | null): string =>
    entry && isRepositoryScope(entry.scope) ? "Remove it" : "Move that section above your includeIf rules";
  const findings = choice.overrides
    .filter(({ login, variable }) => login !== pinned.value && !variable)
    .map(({ what, login, at }) => {
      const forWhom = login ? `, for ${login},` : "";
      return beaten(at, `${what}${forWhom} comes first. Remove it`);
    });
  if (last && last.value !== pinned.value)
    findings.push(beaten(last, `the last matching username wins, and that is ${last.value}. ${advice(last)}`));
  const [first] = choice.helpers;
  if (ownHelper && first !== ownHelper)
    findings.push(beaten(choice.reset, `this later "helper =" clears the profile's helper. ${advice(choice.reset)}`));
  const profile = profileAt(machine, pinned.file ?? "");
  if (!ownHelper && profile && first && describeHelper(first) === GH_HELPER) {
    const fix = remedy("Take its own token from gh", [
      "gitguard",
      "profile",
      "edit",
      profile,
      "--account",
      `${pinned.value}@${hostWithPort(url)}`,
      "--gh",
    ]);
    findings.push(beaten(first, "gh's own helper answers only while that is gh's active account", fix));
  }
  return findings;
}

/** A token in a variable beats gh's logins and any username alike, so it is a fault with or without a profile. */
function tokenInVariable({ overrides }: HttpsChoice, url: RemoteUrl): Finding[] {
  return overrides.flatMap(({ variable, at }) => {
    if (!variable) return [];
    const message = `${variable} is set, so gh answers for ${url.host} with that token's account, whoever is logged in.`;
    return finding("account-overridden", "warning", at, message, remedy("Clear it", ["unset", variable]));
  });
}

/** A helper that is asked for no one in particular answers with any account that it has stored for the host. */
function unpinned(config: Resolution, choice: HttpsChoice, pinned: Entry, url: RemoteUrl): Finding[] {
  const outside = chooseHttpsAccount(resolveGlobal(config.machine, config.files), { ...url, user: null }, null);
  const shared = outside.helpers.find(
    (helper) => !describeHelper(helper).startsWith("gh ") && choice.helpers.some(({ value }) => value === helper.value),
  );
  if (!shared || outside.usernames.length > 0) return [];
  const message = `Outside this profile no account is set for ${url.host}, so the helper "${describeHelper(shared)}" will answer as ${pinned.value} there too.`;
  const label = `Name your usual account in ${tilde(config.machine, globalFileToWrite(config.machine))}, above the includeIf rules`;
  return [
    finding("account-unpinned", "warning", shared, message, {
      label,
      text: `[credential "https://${hostWithPort(url)}"] username = <login>`,
    }),
  ];
}

/** `line` is the config line that gives the URL. */
export function httpsFindings(config: Resolution, url: RemoteUrl, line: Entry | null): Finding[] {
  const { machine } = config;
  const choice = chooseHttpsAccount(config, url, line);
  const pinned = choice.usernames.findLast((entry) => isConditional(entry) || profileAt(machine, entry.file ?? ""));
  if (!pinned) return tokenInVariable(choice, url);
  const helperKey = pinned.key.replace(/username$/, "helper");
  const ownHelper = config.entries.findLast(
    ({ key, file, value }) => key === helperKey && file === pinned.file && isGhTokenHelper(value),
  );
  return [
    ...tokenInVariable(choice, url),
    ...overridden(machine, choice, pinned, url, ownHelper),
    ...unpinned(config, choice, pinned, url),
    ...(ownHelper ? ghFindings(machine, ownHelper) : []),
  ];
}
