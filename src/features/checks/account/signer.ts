import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { type Command, spellWord } from "#core/base/shell.ts";
import { setValue } from "#core/config/edit.ts";
import { booleanFor, type Entry, type Resolution, winner } from "#core/config/model.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { gitConfigAt } from "#model/identity/source.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";
import { type Finding, finding, type Repair } from "../finding.ts";
import { ANOTHER_SIGNING_KEY, stopSigning } from "./signing-cures.ts";

/** How commits here are signed. */
export interface Signer {
  config: Resolution;
  email: string;
  /** The user.signingKey line. Without one, gpg goes by the email. */
  entry: Entry | null;
  key: string;
  /** The line to blame. */
  at: Entry | null;
}

export function unusable({ config, at }: Signer, why: string): Finding {
  const isAlways = booleanFor(config, "commit.gpgSign", false);
  const whatFails = isAlways ? "Every commit" : "Signing";
  return finding("signing-unusable", isAlways ? "error" : "warning", at, `${whatFails} here will fail: ${why}.`);
}

/** Offers the key's repair first, and switching signing off second. Only the user knows whether they want to sign. */
export function withCure(signer: Signer, why: string, repair: Finding["fix"]): Finding {
  const { config } = signer;
  const stop = stopSigning(config, booleanFor(config, "commit.gpgSign", false) ? "commit.gpgSign" : "tag.gpgSign");
  return { ...unusable(signer, why), fix: repair ?? ANOTHER_SIGNING_KEY, alternatives: stop ? [stop] : [] };
}

/**
 * Returns where to set a config key so that it applies with `line`. That is the line's own file, or the repository's
 * config if a later file would beat it there.
 */
function placeToSet(config: Resolution, key: string, line: Entry | null): { file: string; command: Command } | null {
  const setting = winner(config, key);
  const isBeaten =
    setting && line && setting.file !== line.file && config.entries.indexOf(setting) > config.entries.indexOf(line);
  if (!isBeaten) return line?.file ? { file: line.file, command: [...gitConfigAt(line), key] } : null;
  const file = config.repository && localConfigFile(config.repository);
  return file && config.machine.fs.stat(file).kind === "file"
    ? { file, command: ["git", "config", "--local", key] }
    : null;
}

export function wrongFormat(signer: Signer, format: string, why: string, certain: boolean): Finding {
  const { config, entry } = signer;
  const base = unusable(signer, why);
  const place = placeToSet(config, "gpg.format", entry);
  if (!place || (format === "ssh" && !config.machine.git.has("sshSigning")))
    return { ...base, fix: { label: "Write under [gpg]", text: `format = ${format}` } };
  const { file, command } = place;
  const apply: Repair["apply"] = (plan) => plan.editConfig(file, (text) => setValue(text, "gpg.format", format));
  return {
    ...base,
    fix: remedy("Set the format", [...command, format]),
    repair: {
      title: `Set gpg.format to ${format} in ${tilde(config.machine, file)}`,
      certain,
      apply,
      reaches: [file],
    },
  };
}

export function otherIdentity({ config, email, at }: Signer, whose: string): Finding {
  const profile = activeProfile(config);
  const how = profile
    ? ` Give the profile its own key with "gitguard profile edit ${spellWord(config.machine, profile)} --signing-key <key>".`
    : "";
  const message = `Commits by ${email} are signed with ${whose}, so a forge will show them as unverified.${how}`;
  const emailLine = winner(config, "user.email");
  const place = emailLine?.file === at?.file ? null : placeToSet(config, "commit.gpgSign", emailLine);
  const caveat = "Then commits under that email are unsigned, and a server may refuse them.";
  const stop = place ? [{ ...remedy("Or stop signing here", [...place.command, "false"]), caveat }] : [];
  const fix = profile ? null : { label: "Write beside that email", text: "signingKey = <its own key>" };
  return { ...finding("signing-other-identity", "warning", at, message, fix), alternatives: stop };
}
