import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { runTool } from "#core/base/programs.ts";
import { lines } from "#core/base/text.ts";

export interface PublicKey {
  type: string;
  /** The key itself, in Base64. Two keys are the same if their blobs are. */
  blob: string;
  comment: string;
}

export function parsePublicKey(text: string): PublicKey | null {
  const publicKeyLine = /^(?:key::)?((?:ssh|ecdsa|sk)-\S+) ([\w+/=]+) ?(.*)/;
  const [, type, blob, comment = ""] = publicKeyLine.exec(text.trim()) ?? [];
  return type && blob ? { type, blob, comment } : null;
}

/** OpenSSH keeps the public half in the clear at the start of a private key's file, so no passphrase is needed. */
function publicHalf(text: string): PublicKey | null {
  const data = Buffer.from(/^-----BEGIN OPENSSH PRIVATE KEY-----([^-]*)/.exec(text)?.[1] ?? "", "base64");
  let at = "openssh-key-v1\0".length;
  const field = (): Buffer => {
    const length = at + 4 <= data.length ? data.readUInt32BE(at) : 0;
    at += 4 + length;
    return data.subarray(at - length, at);
  };
  // Skip the cipher, the key derivation and its options, and then a count.
  for (let skipped = 0; skipped < 3; skipped++) field();
  at += 4;
  const blob = field();
  return blob.length > 4
    ? { type: blob.toString("latin1", 4, 4 + blob.readUInt32BE(0)), blob: blob.toString("base64"), comment: "" }
    : null;
}

/** The public key of either half's file. */
export function publicKeyAt(host: Host, file: string): PublicKey | null {
  const text = readText(host.fs, file, 1 << 16) ?? "";
  const beside = readText(host.fs, `${file}.pub`, 1 << 16) ?? "";
  return parsePublicKey(text) ?? parsePublicKey(beside) ?? publicHalf(text);
}

export function isPrivateKeyFile(host: Host, file: string): boolean {
  return /^-----BEGIN .*PRIVATE KEY/.test(readText(host.fs, file, 100) ?? "");
}

/** Lists the agent's keys in its own order. The list is empty if there is no agent. */
export function agentKeys(host: Host, socket: string | undefined): PublicKey[] {
  if (!socket && host.system.agentNeedsSocket) return [];
  const listing = runTool(host, "ssh-add", ["-L"], { env: { SSH_AUTH_SOCK: socket }, timeout: 3000 });
  return lines(listing?.stdout.toString() ?? "").flatMap((line) => parsePublicKey(line) ?? []);
}

export function fingerprintOf(host: Host, { type, blob }: PublicKey): string {
  const listing = runTool(host, "ssh-keygen", ["-lf", "-"], { input: `${type} ${blob}\n` });
  return listing?.stdout.toString().split(" ")[1] ?? `${type} ${blob}`;
}
