import { toBytes } from "#core/base/bytes.ts";
import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { physical } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import type { Plan } from "#core/changes/plan.ts";
import { canWriteAt } from "#core/changes/read-only.ts";
import { bytesOf } from "#core/changes/state.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import type { PublicKey } from "./ssh-keys.ts";

export const SIGNERS_KEY = "gpg.ssh.allowedSignersFile";

/** A line's namespaces are a list of patterns, in which one that starts with "!" vetoes. */
function allowsGit(line: string): boolean {
  const patterns = /\bnamespaces="([^"]*)"/i.exec(line)?.[1]?.split(",") ?? ["*"];
  const matching = patterns.filter((pattern) => wildmatch(pattern.replace(/^!/, ""), "git"));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith("!"));
}

/** Git asks whether the key is listed for its namespace, under whatever name. */
export function listsSigner(host: Host, file: string, key: PublicKey): boolean {
  return lines(readText(host.fs, file, 1 << 24) ?? "").some(
    (line) => !line.trimStart().startsWith("#") && line.includes(key.blob) && allowsGit(line),
  );
}

export function mayAddSigner(host: Host, file: string): boolean {
  const { kind, mode } = host.fs.stat(file);
  return (kind === "missing" || (kind === "file" && (mode & 0o200) !== 0)) && canWriteAt(host, physical(host, file));
}

export function addSigner(plan: Plan, file: string, email: string, key: PublicKey): void {
  const path = physical(plan.real, file);
  const text = bytesOf(plan.state(path));
  if (lines(text).some((line) => line.includes(toBytes(email)) && line.includes(key.blob) && allowsGit(line))) return;
  const line = `${email} namespaces="git" ${key.type} ${key.blob}\n`;
  plan.write(path, text + (text === "" || text.endsWith("\n") ? "" : "\n") + toBytes(line));
}
