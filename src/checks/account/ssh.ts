import { chooseSshKey, type SshChoice, sshCommandInEffect } from "../../account/ssh-choice.ts";
import {
  firstSshCommandFor,
  hasOnlyKeyScript,
  isOurSshCommand,
  onlyKeyCommand,
  parseSshCommand,
  sshCommandFor,
  sshKeyOf,
  writeOnlyKeyScript,
} from "../../account/ssh-command.ts";
import { location, tilde } from "../../base/paths.ts";
import { remedy } from "../../base/remedy.ts";
import { replaceValues } from "../../config/edit.ts";
import type { Entry, Resolution } from "../../config/model.ts";
import type { Machine } from "../../git/installation.ts";
import type { RemoteUrl } from "../../git/url.ts";
import { profileAt } from "../../profiles/store.ts";
import { type Finding, finding, type Repair } from "../finding.ts";

type Settings = Pick<Resolution, "machine" | "entries">;

function replacing(machine: Machine, entry: Entry, command: string, needsScript: boolean): Repair | undefined {
  const { file } = entry;
  if (!file) return undefined;
  return {
    title: `Make ssh use only that key, in ${tilde(machine, file)}`,
    certain: true,
    apply(plan) {
      if (needsScript) writeOnlyKeyScript(plan);
      plan.editConfig(file, (text) =>
        replaceValues(text, ({ key, value }) => (key === entry.key && value === entry.value ? command : undefined)),
      );
    },
  };
}

function whyAnotherKey(machine: Machine, { rivals, offered, identitiesOnly }: SshChoice): string | null {
  const [rival] = rivals.filter(({ from }) => from !== "agent");
  if (!rival) return identitiesOnly ? null : "without IdentitiesOnly, it offers the agent's other keys first";
  const listed = `${tilde(machine, rival.file ?? "")}${rival.at ? ` (${location(machine, rival.at)})` : ""}`;
  return offered[0] === rival
    ? `it offers ${listed} first`
    : `it offers ${listed} first once the agent holds that, and next if this key is refused`;
}

/** Whether the key that core.sshCommand names really decides the account on these hosts. */
export function sshFindings(config: Settings, urls: RemoteUrl[]): Finding[] {
  const { machine } = config;
  const { text, entry } = sshCommandInEffect(config);
  const key = sshKeyOf(text);
  if (!entry || !key || !parseSshCommand(machine, text)) return [];
  // Any other option of the user's would be lost.
  const isReplaceable =
    isOurSshCommand(machine, text, key) ||
    parseSshCommand(machine, text.replace(/ -o ?IdentitiesOnly[= ]yes/i, ""))?.args.length === 2;
  const withCure = (base: Finding, needsScript: boolean): Finding => {
    const repair = isReplaceable
      ? replacing(machine, entry, needsScript ? onlyKeyCommand(machine, key) : sshCommandFor(key), needsScript)
      : undefined;
    const options = needsScript ? "-F none -o IdentitiesOnly=yes" : "-o IdentitiesOnly=yes -o ControlPath=none";
    return repair
      ? { ...base, fix: remedy("Use only that key", "gitguard doctor --fix"), repair }
      : { ...base, fix: { label: "Add to that command", text: options } };
  };
  const choices = urls.map((url) => ({ url, choice: chooseSshKey(config, url) }));
  const known = choices.flatMap(({ url, choice }) => (typeof choice === "string" ? [] : [{ url, choice }]));
  if (choices.some(({ choice }) => choice === "ssh is not on PATH"))
    return [
      finding("tool-missing", "info", entry, "ssh is not on PATH, so gitguard cannot tell which key it would offer."),
    ];
  if (parseSshCommand(machine, text)?.onlyKey && !hasOnlyKeyScript(machine))
    return [
      withCure(
        finding(
          "ssh-wrong-key",
          "warning",
          entry,
          "The script that this command runs is missing, so ssh cannot start.",
        ),
        true,
      ),
    ];

  const needsScript = known.some(({ choice }) => choice.rivals.some(({ from }) => from === "config"));
  const findings = known.flatMap(({ url, choice }) => {
    const why = choice.wanted && whyAnotherKey(machine, choice);
    const { sharing } = choice;
    const shared = `ssh shares its connections to ${url.host}${sharing?.at ? ` (${location(machine, sharing.at)})` : ""}, so one that another account has opened is used whatever the key.`;
    return [
      ...(why
        ? [finding("ssh-wrong-key", "warning", entry, `ssh may not connect to ${url.host} with ${key}: ${why}.`)]
        : []),
      ...(sharing ? [finding("ssh-shared-connection", "warning", entry, shared)] : []),
    ];
  });
  if (findings.length === 0 && text === firstSshCommandFor(key) && entry.file && profileAt(machine, entry.file)) {
    const message = "This profile has an older ssh command, which a shared connection (ControlMaster) could override.";
    findings.push(finding("ssh-shared-connection", "info", entry, message));
  }
  return findings.map((item) => withCure(item, needsScript));
}
