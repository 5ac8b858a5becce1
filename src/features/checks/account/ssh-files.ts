import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { tilde } from "#core/base/paths.ts";
import { runTool } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import { lines } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import type { RemoteUrl } from "#core/git/url.ts";
import { chooseSshKey, type OfferedKey, type SshChoice, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { isPrivateKeyFile, parsePublicKey } from "#model/account/ssh-keys.ts";
import { isSilence, type SshSilence } from "#model/account/ssh-settings.ts";
import { correctedLine, type Finding, finding } from "../finding.ts";
import { withPlainLineEnds } from "../line-ends.ts";

const MOST_KEY_BYTES = 1 << 16;

interface KeyFault {
  why: string;
  fix: Finding["fix"];
}

function faultOfContent(file: string, text: string, said: string): KeyFault {
  if (text.startsWith("PuTTY-User-Key-File")) {
    const convert = ["puttygen", { path: file }, "-O", "private-openssh", "-o", { path: `${file}.openssh` }];
    return { why: "it is in PuTTY's format", fix: remedy("Convert it, and name the new file in its place", convert) };
  }
  const hasOddLineEnds = text.startsWith("-----BEGIN") && (text.includes("\r") || !text.endsWith("\n"));
  if (hasOddLineEnds) return { why: "its lines end in CRLF, or its last one has no end", fix: withPlainLineEnds(file) };
  const isFramed = /^-----BEGIN .*-----END /s.test(text);
  if (!isFramed) return { why: "its -----BEGIN or -----END line is missing. Put the whole key there", fix: null };
  return { why: `ssh-keygen says "${said}". Put an intact copy of the key there`, fix: null };
}

/** Returns why ssh-keygen cannot load a private key. ssh-keygen is given an empty passphrase, so it asks for none. */
export function keyFault(host: Host, file: string): KeyFault | null {
  if (host.fs.stat(file).kind !== "file") return null;
  const text = readText(host.fs, file, MOST_KEY_BYTES);
  if (parsePublicKey(text ?? "")) return null;
  const result = runTool(host, "ssh-keygen", ["-y", "-P", "", "-f", file]);
  if (!result || result.ok || /passphrase/.test(result.stderr)) return null;
  const closeIt = remedy("Make it yours alone", ["chmod", "600", { path: file }]);
  if (/bad permissions/.test(result.stderr)) return { why: "others may read or change it", fix: closeIt };
  if (text === null) return { why: "you may not read it", fix: closeIt };
  return faultOfContent(file, text, lines(result.stderr).at(-1)?.replace(/.*": /, "").trim() ?? "");
}

function refusedConfig(config: Resolution, { complaints }: SshSilence): Finding[] {
  const { machine } = config;
  const [first] = complaints;
  if (first === undefined) return [];
  const report = (at: Partial<Finding> | null, why: string, fix: Finding["fix"]): Finding[] => [
    finding("ssh-config-broken", "error", at, `Every push over SSH will fail: ${why}.`, fix),
  ];
  const tooOpen = /^Bad owner or permissions on (.+)/.exec(first)?.[1];
  if (tooOpen) {
    const fix = remedy("Make it yours alone", ["chmod", "600", { path: tooOpen }]);
    return report({ file: tooOpen }, "ssh refuses a config file that others own or may change", fix);
  }
  const faults = complaints.flatMap((text) => {
    const [, file, line, what = ""] = /^(\/.*?):? line (\d+): (.*?)\.?$/.exec(text) ?? [];
    return file ? [{ file, line: Number(line), what }] : [];
  });
  const [fault] = faults;
  if (!fault) return report(sshCommandInEffect(config).entry, `ssh says "${first}". Correct that`, null);
  const optionAt = ({ file, line }: typeof fault): string =>
    /\w+/.exec(readText(machine.fs, file)?.split("\n")[line - 1] ?? "")?.[0] ?? "";
  const unknown = [...new Set(faults.filter(({ what }) => what.startsWith("Bad configuration option")).map(optionAt))];
  if (!unknown.includes(optionAt(fault)))
    return report(fault, `ssh says "${fault.what}"`, correctedLine(`${optionAt(fault)} <a value that ssh accepts>`));
  const label = `If it is spelt right, and is for another system's ssh, make this the first line of ${tilde(machine, fault.file)}`;
  return report(fault, `this ssh does not know ${unknown.join(", ")}`, {
    label,
    text: `IgnoreUnknown ${unknown.join(",")}`,
  });
}

/** A key that the agent holds is never read from its file. */
function unusableKeys({ machine }: Resolution, { files, offered }: SshChoice): Finding[] {
  const faulty = files.flatMap((key) => {
    const fault = key.inAgent ? null : keyFault(machine, key.file ?? "");
    return fault ? [{ key, fault }] : [];
  });
  const hasAnother = offered.some((other) => !faulty.some(({ key }) => key === other));
  return faulty.map(({ key: { file }, fault: { why, fix } }) => {
    const message = `ssh will not use the key ${tilde(machine, file ?? "")}: ${why}.`;
    return finding("key-unusable", hasAnother ? "warning" : "error", { file }, message, fix);
  });
}

/** Given a .pub file, ssh asks the agent. Unlike ssh-keygen, it does not look for the private half beside it. */
export const isOnlyPublic = (host: Host, { inAgent, file }: OfferedKey): boolean =>
  !inAgent && parsePublicKey(readText(host.fs, file ?? "", MOST_KEY_BYTES) ?? "") !== null;

function publicHalves({ machine }: Resolution, { offered }: SshChoice): Finding[] {
  if (!offered.every((key) => key.from === "config" && isOnlyPublic(machine, key))) return [];
  return offered.map(({ file, at }) => {
    const message = `${tilde(machine, file ?? "")} is only a public key, and no agent holds its private half.`;
    const beside = (file ?? "").replace(/\.pub$/, "");
    const fix = isPrivateKeyFile(machine, beside)
      ? correctedLine(`IdentityFile "${tilde(machine, beside)}"`)
      : { label: "Unlock your agent, or correct that line", text: "IdentityFile <the private key>" };
    return finding("key-missing", "warning", at, message, fix);
  });
}

/** ssh passes over a listed key that is not there, which matters once no other is left. */
function missingKeys({ machine }: Resolution, { files, offered }: SshChoice): Finding[] {
  const isMissing = ({ from, file }: OfferedKey): boolean =>
    from === "config" && machine.fs.stat(file ?? "").kind === "missing";
  if (offered.length > 0) return [];
  return files.filter(isMissing).map(({ file, at }) => {
    const message = `The SSH key ${tilde(machine, file ?? "")} does not exist, and ssh has no other to offer.`;
    const fix = { label: "Put the key there, or correct that line", text: "IdentityFile <where it is now>" };
    return finding("key-missing", "warning", at, message, fix);
  });
}

/** Has ssh load its config, and ssh-keygen each key that ssh would use. Neither connects. */
export function sshFileFindings(config: Resolution, url: RemoteUrl): Finding[] {
  const choice = chooseSshKey(config, url);
  return isSilence(choice)
    ? refusedConfig(config, choice)
    : [...unusableKeys(config, choice), ...publicHalves(config, choice), ...missingKeys(config, choice)];
}
