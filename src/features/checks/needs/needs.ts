import { readText } from "#core/base/file-system.ts";
import { child, tilde } from "#core/base/paths.ts";
import { expandPath } from "#core/config/expand.ts";
import { splitKey } from "#core/config/keys.ts";
import { booleanFor, type Entry, type Resolution, valueFor, winner } from "#core/config/model.ts";
import { currentBranch } from "#core/git/repository.ts";
import { parseUrl, type RemoteUrl, remoteHelperOf } from "#core/git/url.ts";
import { hooksFolder } from "#features/hooks/folder.ts";
import { helperCommand, helpersFor, httpSettings } from "#model/account/https-choice.ts";
import { signingFormat, signingProgram } from "#model/account/signing-keys.ts";
import { sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { everyPushUrl, pushUrls, readRemotes } from "#model/repo/remotes.ts";
import { readUpstreams } from "#model/repo/upstreams.ts";
import { commandFault, type Fault, fromTop, programFault } from "./lookup.ts";

/** Something that Git reaches for in a commit or a push, and that is not there or cannot start. */
export interface Unmet {
  kind: "program" | "path";
  /** The config line that names it, or else the name of a variable or of Git's default program. */
  source: Entry | string;
  fault: string;
  /** What Git needs it for, such as "signing". */
  purpose: string;
  /** It is false if nothing in this repository calls for it today. */
  isNeeded: boolean;
}

type Need = Omit<Unmet, "fault"> & { fault: Fault };

/** With no remote yet, any transport may come to be needed. */
function usesTransport(urls: RemoteUrl[], transport: RemoteUrl["transport"]): boolean {
  return urls.length === 0 || urls.some((url) => url.transport === transport);
}

function pathFault(config: Resolution, value: string | null): Fault {
  const { machine } = config;
  if (!value || (value.startsWith(":(optional)") && machine.git.has("optionalPaths"))) return null;
  const path = fromTop(config, expandPath(machine, value) ?? value);
  return machine.fs.stat(path).kind === "missing" ? `${tilde(machine, path)} does not exist` : null;
}

function editor(config: Resolution): Need[] {
  const { env } = config.machine;
  const variable = (name: string): string | null => (env[name] ? name : null);
  const source = variable("GIT_EDITOR") ?? winner(config, "core.editor") ?? variable("VISUAL") ?? variable("EDITOR");
  if (source === null) return [];
  const line = (typeof source === "string" ? env[source] : source.value) ?? "";
  return [
    { kind: "program", source, fault: commandFault(config, line), purpose: "a commit without -m", isNeeded: true },
  ];
}

function template(config: Resolution): Need[] {
  const source = winner(config, "commit.template");
  return source
    ? [{ kind: "path", source, fault: pathFault(config, source.value), purpose: "a commit without -m", isNeeded: true }]
    : [];
}

function signer(config: Resolution): Need[] {
  const switchedOn = ["commit.gpgSign", "tag.gpgSign"].find((key) => booleanFor(config, key, false));
  const { entry, program } = signingProgram(config);
  if (!entry && !switchedOn) return [];
  const need = { kind: "program", purpose: "signing", isNeeded: switchedOn !== undefined } as const;
  const usesKeyCommand = signingFormat(config) === "ssh" && !valueFor(config, "user.signingKey");
  const keyCommand = usesKeyCommand ? winner(config, "gpg.ssh.defaultKeyCommand") : null;
  return [
    { ...need, source: entry ?? program, fault: programFault(config, program) },
    ...(keyCommand ? [{ ...need, source: keyCommand, fault: commandFault(config, keyCommand.value ?? "") }] : []),
  ];
}

function ssh(config: Resolution, urls: RemoteUrl[]): Need[] {
  const { text, entry, variable } = sshCommandInEffect(config);
  const source = entry ?? variable;
  if (source === null && !urls.some(({ transport }) => transport === "ssh")) return [];
  const fault = commandFault(config, text);
  return [
    {
      kind: "program",
      source: source ?? "ssh",
      fault,
      purpose: "a push over SSH",
      isNeeded: usesTransport(urls, "ssh"),
    },
  ];
}

function helperFault(config: Resolution, { value }: Entry): Fault {
  const line = helperCommand(value ?? "");
  const name = /^git (credential-\S*)/.exec(line)?.[1];
  if (!name) return commandFault(config, line);
  return winner(config, `alias.${name}`) || config.machine.git.commands().has(name)
    ? null
    : `Git has no command ${name}`;
}

const CERTIFICATE_KEYS = ["sslcainfo", "sslcapath", "sslcert", "sslkey"];
/** A value that starts in another way may name a key in a store or on a card. */
const IS_PLAINLY_A_PATH = /^[~/.]/;

function https(config: Resolution, urls: RemoteUrl[]): Need[] {
  if (!config.entries.some(({ key }) => /^(credential|http)\./.test(key))) return [];
  const inUse = urls.filter(({ transport }) => transport === "https");
  const places = inUse.length > 0 ? inUse : [parseUrl("https://any.invalid/")];
  const need = { purpose: "a push over HTTPS", isNeeded: usesTransport(urls, "https") };
  return places.flatMap((url): Need[] => {
    const helpers = helpersFor(config, url);
    const files = CERTIFICATE_KEYS.flatMap((name) => httpSettings(config, name, url).slice(-1)).filter(
      ({ key, value }) =>
        url.scheme === "https" && IS_PLAINLY_A_PATH.test(value ?? "") && !isOverriddenByVariable(config, key),
    );
    return [
      ...helpers.map((source): Need => ({ ...need, kind: "program", source, fault: helperFault(config, source) })),
      ...files.map((source): Need => ({ ...need, kind: "path", source, fault: pathFault(config, source.value) })),
    ];
  });
}

/** http.sslCAInfo gives way to GIT_SSL_CAINFO, and so on. */
function isOverriddenByVariable({ machine }: Resolution, key: string): boolean {
  return machine.env[splitKey(key).name.replace("ssl", "git_ssl_").toUpperCase()] !== undefined;
}

/** Only the attributes at the top are read: finding the others would take a walk of the work tree. */
function usesFilter({ machine, repository }: Resolution, driver: string): boolean {
  if (!repository?.workTree) return false;
  const files = [child(repository.workTree, ".gitattributes"), child(repository.commonDir, "info/attributes")];
  const text = files.map((file) => readText(machine.fs, file) ?? "").join("\n");
  const commentLine = /^\s*#.*/gm;
  return text.replace(commentLine, "").split(/\s+/).includes(`filter=${driver}`);
}

function filterNeed(config: Resolution, driver: string): Need | null {
  const need = { kind: "program", purpose: "adding a file", isNeeded: true } as const;
  const source = winner(config, `filter.${driver}.process`) ?? winner(config, `filter.${driver}.clean`);
  if (source?.value) return { ...need, source, fault: commandFault(config, source.value) };
  const required =
    booleanFor(config, `filter.${driver}.required`, false) && winner(config, `filter.${driver}.required`);
  return required ? { ...need, source: required, fault: "that filter has no command" } : null;
}

function filters(config: Resolution): Need[] {
  const driverOfKey = /^filter\.(.+)\.(clean|process|required)$/s;
  const drivers = new Set(config.entries.flatMap(({ key }) => driverOfKey.exec(key)?.[1] ?? []));
  return [...drivers].flatMap((driver) => {
    const need = filterNeed(config, driver);
    return need?.fault && usesFilter(config, driver) ? [need] : [];
  });
}

function hooksPath(config: Resolution): Need[] {
  const folder = hooksFolder(config);
  const source = folder?.setting;
  // /dev/null switches hooks off on purpose, and a relative folder in the global config is for the repositories that have one.
  const isConvention = source?.scope === "global" && !/^[~/]/.test(source.value ?? "");
  if (!folder || !source || folder.kind === "nowhere" || isConvention) return [];
  return [
    { kind: "path", source, fault: pathFault(config, source.value), purpose: "running any hook", isNeeded: true },
  ];
}

function remotes(config: Resolution): Need[] {
  const { machine, repository } = config;
  const pushesHere = (name: string): boolean =>
    repository !== null && readUpstreams(config).get(currentBranch(machine, repository) ?? "")?.pushRemote === name;
  return [...readRemotes(config).values()].flatMap((remote) => {
    const purpose = `a push to ${remote.name}`;
    const vcs = winner(config, `remote.${remote.name}.vcs`);
    return pushUrls(config, remote).flatMap(({ url, decidedBy }): Need[] => {
      const helper = vcs?.value || remoteHelperOf(url);
      const source = vcs ?? decidedBy.at(-1);
      if (!source) return [];
      if (helper) {
        const fault = machine.git.commands().has(`remote-${helper}`) ? null : `Git has no command remote-${helper}`;
        return [{ kind: "program", source, fault, purpose, isNeeded: true }];
      }
      const path = url.replace(/^file:\/\//, "");
      if (parseUrl(url).transport !== "local" || !path.includes("/") || path.includes("%")) return [];
      const fault = pathFault(config, path);
      // Git also tries the path with ".git" added.
      const isMissing = fault !== null && pathFault(config, `${path}.git`) !== null;
      // Another remote may be a drive that is plugged in now and then.
      return isMissing && pushesHere(remote.name) ? [{ kind: "path", source, fault, purpose, isNeeded: true }] : [];
    });
  });
}

/**
 * Finds the needs without starting anything that the config names. What Git does without, such as core.excludesFile, is
 * no need.
 */
export function unmetNeeds(config: Resolution): Unmet[] {
  const urls = everyPushUrl(config).map(({ url }) => parseUrl(url));
  return [editor, template, signer, ssh, https, filters, hooksPath, remotes]
    .flatMap((find) => find(config, urls))
    .filter((need): need is Unmet => need.fault !== null);
}
