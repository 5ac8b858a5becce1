import type { Host } from "#core/base/host.ts";
import { shellWord } from "#core/base/text.ts";
import { type Entry, isRepositoryScope, type Resolution, winner } from "#core/config/model.ts";
import type { RemoteUrl } from "#core/git/url.ts";
import { hasOnlyHarmlessOptions, parseSshCommand } from "./ssh-command.ts";
import { agentKeys, isPrivateKeyFile, type PublicKey, publicKeyAt } from "./ssh-keys.ts";
import { askSsh, type FileLine, isSilence, type SshSettings, type SshSilence, silence } from "./ssh-settings.ts";

export interface OfferedKey {
  /** The key's file, or null for a key that only the agent knows. */
  file: string | null;
  key: PublicKey | null;
  from: "command" | "config" | "default" | "agent";
  at: FileLine | null;
  inAgent: boolean;
}

export interface SshChoice {
  /** The keys in the order in which ssh will offer them. */
  offered: OfferedKey[];
  /** Every key file that it will look for, whether or not it is there. */
  files: OfferedKey[];
  settings: SshSettings;
  /** The key that the command names, and those that could come before it, now or once the agent holds them. */
  wanted: OfferedKey | null;
  rivals: OfferedKey[];
  identitiesOnly: boolean;
  /** A connection that is open already is used whatever the key. */
  sharing: { socket: string; isOpen: boolean; at: FileLine | null } | null;
}

/** The command that Git would run for ssh, and the line that sets it, if one does. */
export function sshCommandInEffect(config: Pick<Resolution, "machine" | "entries">): {
  text: string;
  entry: Entry | null;
  variable: string | null;
} {
  const { GIT_SSH_COMMAND, GIT_SSH } = config.machine.env;
  const entry = winner(config, "core.sshCommand");
  if (GIT_SSH_COMMAND !== undefined) return { text: GIT_SSH_COMMAND, entry: null, variable: "GIT_SSH_COMMAND" };
  if (entry) return { text: entry.value ?? "", entry, variable: null };
  return { text: GIT_SSH ? shellWord(GIT_SSH) : "ssh", entry: null, variable: GIT_SSH ? "GIT_SSH" : null };
}

export function agentSocket(host: Host, settings: SshSettings): string | undefined {
  const [named = "SSH_AUTH_SOCK"] = settings.all("identityagent");
  if (named === "none") return undefined;
  const variableName = /^(SSH_AUTH_SOCK|\$\w+)$/;
  return variableName.test(named) ? host.env[named.replace("$", "")] : settings.expand(named);
}

/**
 * ssh offers certificates first, then the listed keys that the agent holds, in the agent's order. The agent's other
 * keys follow if they are allowed, and then the remaining files.
 */
function inOrderOfOffer(
  host: Host,
  certificates: OfferedKey[],
  files: OfferedKey[],
  agent: PublicKey[],
  identitiesOnly: boolean,
): OfferedKey[] {
  const listed = agent.flatMap((key) => files.find((file) => file.key?.blob === key.blob) ?? []);
  const others = agent.filter((key) => !identitiesOnly && !listed.some((file) => file.key?.blob === key.blob));
  return [
    ...certificates,
    ...listed,
    ...others.map((key): OfferedKey => ({ file: null, key, from: "agent", at: null, inAgent: true })),
    ...files.filter(
      (file) =>
        !listed.includes(file) &&
        [file.file, `${file.file}.pub`].some((path) => isPrivateKeyFile(host, path ?? "") || file.key),
    ),
  ];
}

/** The command itself is never run: only `ssh -G`, with its options. */
export function chooseSshKey(config: Resolution, url: RemoteUrl): SshChoice | SshSilence {
  const { text, entry } = sshCommandInEffect(config);
  const question = JSON.stringify(["ssh choice", text, entry?.scope, url.user, url.host, url.port]);
  return config.files.remember(question, () => workOutChoice(config, url));
}

function workOutChoice(config: Resolution, url: RemoteUrl): SshChoice | SshSilence {
  const { machine } = config;
  const { text, entry } = sshCommandInEffect(config);
  const command = parseSshCommand(machine, text);
  if (!command)
    return silence("the ssh command is more than a plain call of ssh, and gitguard does not run it to find out");
  if (entry && isRepositoryScope(entry.scope) && !hasOnlyHarmlessOptions(command))
    return silence(
      "this repository's own ssh command has options that could run something, so gitguard does not ask ssh",
    );
  const settings = askSsh(machine, command.args, url);
  if (isSilence(settings)) return settings;

  const { onlyKey } = command;
  const agent = agentKeys(machine, agentSocket(machine, settings));
  const describe = (name: string, value: string): OfferedKey => {
    const file = settings.expand(value);
    const key = publicKeyAt(machine, file);
    const isGiven = command.args.some((arg) =>
      [arg, arg.replace(/^-i|^(-o)?\w+[= ]/, "")].some((path) => settings.expand(path) === file),
    );
    const at = isGiven ? null : settings.lineOf(name, value);
    const ifNotGiven = at ? "config" : "default";
    return {
      file,
      key,
      at,
      from: isGiven ? "command" : ifNotGiven,
      inAgent: agent.some(({ blob }) => blob === key?.blob),
    };
  };
  const listed = (name: string): OfferedKey[] =>
    settings
      .all(name)
      .filter((value) => value !== "none")
      .map((value) => describe(name, value))
      .filter(({ from }) => !onlyKey || from === "command");
  const files = listed("identityfile");
  const identitiesOnly = onlyKey || settings.all("identitiesonly")[0] === "yes";
  const offered = inOrderOfOffer(
    machine,
    listed("certificatefile").filter(({ key }) => key),
    files,
    agent,
    identitiesOnly,
  );
  const wanted = files.find(({ from }) => from === "command") ?? null;
  const controlPaths = onlyKey ? [] : settings.all("controlpath").filter((path) => path !== "none");
  const [socket] = controlPaths.map(settings.expand);
  return {
    offered,
    files,
    settings,
    wanted,
    rivals: offered.filter((other) => wanted && other.from !== "command" && !isSameKey(other.key, wanted.key)),
    identitiesOnly,
    sharing: socket
      ? { socket, isOpen: machine.fs.stat(socket).kind === "other", at: settings.lineOf("controlpath") }
      : null,
  };
}

/** A certificate holds the key that it is for. */
function isSameKey(key: PublicKey | null, wanted: PublicKey | null): boolean {
  return (
    key !== null &&
    wanted !== null &&
    Buffer.from(key.blob, "base64").includes(Buffer.from(wanted.blob, "base64").subarray(-32))
  );
}
