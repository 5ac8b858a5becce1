import { absolute, child } from "#core/base/paths.ts";
import { findProgram, runTool } from "#core/base/programs.ts";
import { lines } from "#core/base/text.ts";
import { expandPath } from "#core/config/expand.ts";
import { type Entry, type Resolution, valueFor } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import { agentKeys, isPrivateKeyFile, type PublicKey, parsePublicKey, publicKeyAt } from "./ssh-keys.ts";

const USUAL_SIGNERS: Record<string, string> = { openpgp: "gpg", x509: "gpgsm", ssh: "ssh-keygen" };

export const signingFormat = (config: Pick<Resolution, "entries">): string =>
  valueFor(config, "gpg.format") ?? "openpgp";

/** gpg.program and gpg.openpgp.program are two names for one setting, so the later line wins. */
export function signingProgram(
  { machine, entries }: Pick<Resolution, "machine" | "entries">,
  format = signingFormat({ entries }),
): { entry: Entry | null; program: string } {
  const keys = [`gpg.${format}.program`, ...(format === "openpgp" ? ["gpg.program"] : [])];
  const entry = entries.findLast(({ key }) => keys.includes(key)) ?? null;
  const named = entry ? (entry.value ?? "") : (USUAL_SIGNERS[format] ?? "gpg");
  const isExpanded = /^[~%]/.test(named) && machine.git.has("gpgProgramPath");
  return { entry, program: isExpanded ? (expandPath(machine, named) ?? named) : named };
}

export function isLiteralSshKey(key: string): boolean {
  return /^(key::|ssh-\S+ )/.test(key);
}

export function looksLikeSshKey(key: string): boolean {
  const keyTextOrPath = /^(ecdsa|sk)-\S+ |^[~/.]|^[a-z]:[/\\]|\.pub$/i;
  return isLiteralSshKey(key) || keyTextOrPath.test(key);
}

const KEY_ID_OR_EMAIL = /^(0x)?[0-9a-f]{8,64}!?$|^[^/\\]+@[^/\\]+$/i;

export const looksLikeGpgId = (key: string): boolean => KEY_ID_OR_EMAIL.test(key) && !looksLikeSshKey(key);

export const signingKeyFile = (machine: Machine, key: string): string =>
  absolute(machine, expandPath(machine, key) ?? key);

export function signingPublicKey(machine: Machine, key: string): PublicKey | null {
  if (isLiteralSshKey(key)) return parsePublicKey(key);
  return key ? publicKeyAt(machine, signingKeyFile(machine, key)) : null;
}

export function isInAgent(machine: Machine, key: string): boolean {
  const wanted = signingPublicKey(machine, key);
  return agentKeys(machine, machine.env.SSH_AUTH_SOCK).some(({ blob }) => blob === wanted?.blob);
}

/** ssh-keygen signs with the file itself, the private half beside a .pub, or the agent. */
export function canSignWithSsh(machine: Machine, key: string): boolean {
  const file = isLiteralSshKey(key) ? null : signingKeyFile(machine, key);
  if (file && isPrivateKeyFile(machine, file.replace(/(-cert)?\.pub$/, ""))) return true;
  return isInAgent(machine, key);
}

export interface GpgKey {
  /** Why the key cannot sign, or null if it can. */
  fault: string | null;
  emails: string[];
  fingerprint: string;
  /** The fingerprints of the primary key and the signing subkeys, as far as they have expired. */
  expiredParts: string[];
}

/** Only lists keys, so gpg asks for no passphrase and no touch. Returns null if the program is missing. */
export function findGpgKey(machine: Machine, program: string, id: string): GpgKey | null {
  const missing = { fault: "gpg has no secret key for it", emails: [], fingerprint: "", expiredParts: [] };
  // gpg would create its folder. On Windows, each build of gpg keeps that folder somewhere else.
  const folder = machine.env.GNUPGHOME ?? child(machine.home ?? "/", ".gnupg");
  if (!machine.system.gitBringsTools && machine.fs.stat(folder).kind === "missing")
    return findProgram(machine, program) ? missing : null;
  const listing = runTool(machine, program, ["--batch", "--no-tty", "--with-colons", "-K", "--", id]);
  if (!listing) return null;
  const keys = listing.stdout
    .toString()
    .split(/^(?=sec:)/m)
    .filter((block) => block.startsWith("sec:"));
  const found = keys.map((block): GpgKey => {
    const rows = lines(block).map((line) => line.split(":"));
    const [, validity, ...more] = rows[0] ?? [];
    const emails = rows
      .filter(([kind, state]) => kind === "uid" && state !== "r")
      .map((row) => /<(.*)>/.exec(row[9] ?? "")?.[1] ?? row[9] ?? "");
    const faults: Record<string, string> = { e: "it has expired", r: "it is revoked" };
    const fault = faults[validity ?? ""] ?? "it has no part that can still sign";
    const canSign = more[9]?.includes("S") === true;
    // Each part's row is followed by that of its fingerprint.
    const expiredParts = rows.flatMap(([kind, state, ...fields], i) =>
      state === "e" && (kind === "sec" || (kind === "ssb" && fields[9]?.includes("s"))) ? [rows[i + 1]?.[9] ?? ""] : [],
    );
    const fingerprint = rows[1]?.[9] ?? "";
    return { fault: canSign ? null : fault, emails, fingerprint, expiredParts };
  });
  return found.find(({ fault }) => fault === null) ?? found[0] ?? missing;
}
