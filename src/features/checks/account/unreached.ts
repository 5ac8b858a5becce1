import type { Env } from "#core/base/host.ts";
import { location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { splitKey } from "#core/config/keys.ts";
import { type Entry, entriesFor, type Resolution, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { chooseHttpsAccount, describeHelper, droppedHelpers } from "#model/account/https-choice.ts";
import { agentSocket, chooseSshKey, type SshChoice, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { sshKeyOf } from "#model/account/ssh-command.ts";
import { agentKeys } from "#model/account/ssh-keys.ts";
import { isSilence } from "#model/account/ssh-settings.ts";
import { everyProfile, profileAt } from "#model/profiles/stored/store.ts";
import type { PushUrl } from "#model/repo/remotes.ts";
import { gitConfigFor, mayShowValue } from "../config/setting.ts";
import { type Cure, type Finding, finding } from "../finding.ts";

/** The settings and variables as they would be after a change. */
export interface ChangedSettings {
  entries: Entry[];
  env?: Env;
}

/** A credential that is configured, but that this push does not reach. */
export interface Unreached {
  /** Names the credential in a message, such as: the key under "Host work". */
  what: string;
  at: Pick<Entry, "file" | "line"> | null;
  /** With this change, the push would reach the credential. */
  variation: ChangedSettings;
  cure: Cure;
}

/** Asking ssh about a host name costs a process. */
const MOST_HOST_NAMES = 40;

/** The user and the host of a URL for ssh, and all that comes before them. */
const SSH_TARGET = /^([\w+]+:\/\/)?([^/@]*@)?(\[[^\]]*\]|[^/:]+)/;

export function withUrl(
  config: Resolution,
  { decidedBy }: PushUrl,
  url: string,
): Pick<Unreached, "variation" | "cure"> | null {
  const [line, rewrite] = decidedBy;
  if (!line?.key.startsWith("remote.")) return null;
  const { subsection: remote, name } = splitKey(line.key);
  const isOneOfSeveral = entriesFor(config, line.key).length > 1;
  const command = isOneOfSeveral
    ? [...gitConfigFor(config, line), "--fixed-value", "--replace-all", line.key, url, line.value ?? ""]
    : ["git", "remote", "set-url", ...(name === "pushurl" ? ["--push"] : []), ...operands(remote ?? "", url)];
  const entries = config.entries.flatMap((entry) => {
    if (entry === rewrite) return [];
    return entry === line ? { ...line, value: url } : entry;
  });
  return { variation: { entries }, cure: { fix: remedy("Use that URL", command) } };
}

const keysOf = ({ offered }: SshChoice): string[] => offered.map(({ key, file }) => key?.blob ?? file ?? "");

/** A Host block applies by the name in the URL, and not by the machine that it stands for. */
function underOtherHostNames(config: Resolution, destination: PushUrl, ours: SshChoice): Unreached[] {
  const url = parseUrl(destination.url);
  const [machineName] = ours.settings.all("hostname");
  const others = ours.settings.hostNames().filter(({ name }) => name !== url.host);
  return others.slice(0, MOST_HOST_NAMES).flatMap(({ name, at }) => {
    const theirs = chooseSshKey(config, { ...url, host: name });
    if (isSilence(theirs) || theirs.settings.all("hostname")[0] !== machineName) return [];
    const [first] = keysOf(theirs);
    if (first === undefined || first === keysOf(ours)[0]) return [];
    const aliased = destination.url.replace(SSH_TARGET, (_, scheme = "", user = "") => scheme + user + name);
    const change = withUrl(config, destination, aliased);
    return change ? [{ what: `the key under "Host ${name}"`, at, ...change }] : [];
  });
}

const NO_SSH_VARIABLE: Env = { GIT_SSH_COMMAND: undefined };

function withCommand({ entries }: Resolution, value: string): { variation: ChangedSettings; here: Remedy } {
  const entry: Entry = {
    key: "core.sshcommand",
    value,
    scope: "local",
    file: null,
    line: null,
    via: [],
    section: null,
  };
  return {
    variation: { entries: [...entries, entry], env: NO_SSH_VARIABLE },
    here: remedy("Use that key here", ["git", "config", "--local", "core.sshCommand", value]),
  };
}

/** IdentityAgent hides the agent that ssh-add talks to. */
function inUsualAgent(config: Resolution, ours: SshChoice): Unreached[] {
  const { machine } = config;
  const { text, variable } = sshCommandInEffect(config);
  const usual = machine.env.SSH_AUTH_SOCK;
  if (variable || agentSocket(machine, ours.settings) === usual) return [];
  if (agentKeys(machine, usual).every(({ blob }) => keysOf(ours).includes(blob))) return [];
  const { variation, here } = withCommand(config, `${text} -o IdentityAgent=SSH_AUTH_SOCK`);
  const what = "a key in the agent at SSH_AUTH_SOCK, which IdentityAgent hides";
  return [{ what, at: ours.settings.lineOf("identityagent"), variation, cure: { fix: here } }];
}

/**
 * Finds the keys in the ssh commands that are overridden here, and in those of the rules and profiles that do not
 * apply.
 */
function inOtherCommands(config: Resolution): Unreached[] {
  const { text, variable } = sshCommandInEffect(config);
  const notApplied = [
    ...everyProfile(config),
    ...config.includes.filter(({ matched }) => !matched).map(({ path }) => resolveFile(config, path)),
  ];
  const commands = [
    ...notApplied.flatMap((file) => winner(file, "core.sshCommand") ?? []),
    ...entriesFor(config, "core.sshCommand"),
  ];
  const byKey = new Map(commands.map((entry) => [sshKeyOf(entry.value ?? ""), entry]));
  return [...byKey].reverse().flatMap(([key, entry]) => {
    if (key === null || key === sshKeyOf(text)) return [];
    const { variation, here } = withCommand(config, entry.value ?? "");
    const profile = profileAt(config.machine, entry.file ?? "");
    const what = profile ? `the key ${key} of the profile ${profile}` : `the key ${key}`;
    const clearing = variable === "GIT_SSH_COMMAND" ? [["unset", variable]] : [];
    const isOnlyHidden = clearing.length > 0 && entry === winner(config, "core.sshCommand");
    if (isOnlyHidden) return { what, at: entry, variation, cure: { fix: remedy("Clear the variable", ...clearing) } };
    const fix = remedy(here.label, ...clearing, ...here.commands);
    const isElsewhere = profile !== null && !config.entries.includes(entry);
    const pin = isElsewhere ? [remedy("Or use that whole profile here", ["gitguard", "profile", "use", profile])] : [];
    return { what, at: entry, variation, cure: { fix, alternatives: pin } };
  });
}

export function unreachedKeys(config: Resolution, destination: PushUrl, ours: SshChoice): Unreached[] {
  return [...underOtherHostNames(config, destination, ours), ...inUsualAgent(config, ours), ...inOtherCommands(config)];
}

/** Finds the helpers above an empty "helper =", which clears the list. */
export function unreachedHelpers(config: Resolution, url: RemoteUrl): Unreached[] {
  const { reset } = chooseHttpsAccount(config, url, null);
  if (!reset) return [];
  return droppedHelpers(config, url).map((helper) => {
    const again = [...gitConfigFor(config, reset), "--add", reset.key, helper.value ?? ""];
    const fix =
      reset.file && mayShowValue(helper)
        ? remedy("List it again, below that line", again)
        : { label: "Repeat it below that line", text: "helper = <the same as there>" };
    const what = `the helper "${describeHelper(helper)}" (${location(config.machine, helper)})`;
    return {
      what,
      at: reset,
      variation: { entries: [...config.entries, { ...helper, scope: "local" }] },
      cure: { fix },
    };
  });
}

/** Offline, a near miss is worth naming only where the push has no credential at all. */
export function unreachedFindings(config: Resolution, destination: PushUrl): Finding[] {
  const url = parseUrl(destination.url);
  const report = (severity: Finding["severity"], { at, cure }: Unreached, message: string): Finding => ({
    ...finding("credential-unreached", severity, at, message),
    ...cure,
  });
  if (url.transport === "https") {
    const { helpers, overrides } = chooseHttpsAccount(config, url, null);
    const dropped = helpers.length + overrides.length > 0 ? [] : unreachedHelpers(config, url);
    // Some people clear the list on purpose, to be asked each time.
    return dropped.map((item) =>
      report("info", item, `This empty "helper =" drops ${item.what}, so Git asks for a password.`),
    );
  }
  const choice = url.transport === "ssh" ? chooseSshKey(config, url) : null;
  if (!choice || isSilence(choice) || choice.offered.length > 0) return [];
  const message = ({ what }: Unreached): string => `ssh has no key to offer to ${url.host}. It does not reach ${what}.`;
  // Another profile's key may well be meant to stay out of here.
  return [
    ...underOtherHostNames(config, destination, choice).map((item) => report("warning", item, message(item))),
    ...inUsualAgent(config, choice).map((item) => report("warning", item, message(item))),
    ...inOtherCommands(config).map((item) => report("info", item, message(item))),
  ];
}
