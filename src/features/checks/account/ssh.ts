import { absolute, location, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { replaceValues } from "#core/config/edit.ts";
import { expandPath } from "#core/config/expand.ts";
import { type Entry, entriesFor, isConditional, isRepositoryScope, type Resolution } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import type { RemoteUrl } from "#core/git/url.ts";
import { chooseSshKey, type OfferedKey, type SshChoice, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { parseSshCommand, sshKeyOf } from "#model/account/ssh-command.ts";
import { firstSshCommandFor, withKey, withKeyAlone, withoutKeys } from "#model/account/ssh-key-options.ts";
import { sshScriptFile, sshScriptState, writeSshScript } from "#model/account/ssh-script.ts";
import { isSilence } from "#model/account/ssh-settings.ts";
import { isRepositorySetting } from "#model/identity/source.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import { removeSetting } from "../config/setting.ts";
import { type Finding, finding, type Repair, type Subject } from "../finding.ts";
import type { MachineSubject } from "../subject.ts";
import { isOnlyPublic } from "./ssh-files.ts";

/**
 * The repair keeps the user's program and options. There is no repair if that cannot be done, or if it would drop a
 * second key of theirs.
 */
function onlyKeyRepair(machine: Machine, entry: Entry, key: string, needsScript: boolean): Repair | undefined {
  const { file } = entry;
  const text = entry.value ?? "";
  const base = withoutKeys(machine, text);
  const keyOption = /\s-i|IdentityFile[= ](?!none)/gi;
  const hasSecondKey = (text.match(keyOption)?.length ?? 0) > 1;
  if (!file || base === null || hasSecondKey) return undefined;
  const command = needsScript ? withKeyAlone(machine, base, key) : withKey(base, key);
  if (command === null) return undefined;
  return {
    title: `Make ssh use only that key, in ${tilde(machine, file)}`,
    // If that key is not there, it is one of the others that gets the user in.
    certain: machine.fs.stat(absolute(machine, expandPath(machine, key) ?? key)).kind === "file",
    apply(plan) {
      if (needsScript) writeSshScript(plan);
      plan.editConfig(file, (text) =>
        replaceValues(text, ({ key, value }) => (key === entry.key && value === entry.value ? command : undefined)),
      );
    },
  };
}

function whyAnotherKey(machine: Machine, { rivals, offered, identitiesOnly }: SshChoice): string | null {
  const [rival] = rivals.filter(({ from }) => from !== "agent");
  if (!rival) return identitiesOnly ? null : "without IdentitiesOnly, it offers the agent's other keys first";
  const rivalPlace = rival.at ? ` (${location(machine, rival.at)})` : "";
  const listed = `${tilde(machine, rival.file ?? "")}${rivalPlace}`;
  return offered[0] === rival
    ? `it offers ${listed} first`
    : `it offers ${listed} first once the agent holds that, and next if this key is refused`;
}

/** A repository's own command beats every rule. One from before the profile still names its old key, or none. */
export function profileKeyBeaten({ config }: Pick<Subject, "config">): Finding[] {
  const commands = entriesFor(config, "core.sshCommand");
  const local = commands.at(-1);
  const ruled = commands.findLast((entry) => isConditional(entry) && !isRepositoryScope(entry.scope));
  const wanted = sshKeyOf(ruled?.value ?? "");
  if (!local || !ruled || !wanted || !isRepositorySetting(local) || sshKeyOf(local.value ?? "") === wanted) return [];
  const message = `This repository's own core.sshCommand beats the key ${wanted} (${location(config.machine, ruled)}).`;
  return [finding("ssh-wrong-key", "warning", local, message, removeSetting(config, local, `uses ${wanted}`))];
}

/** Checks whether the key that core.sshCommand names really decides the account on these hosts. */
export function sshFindings(config: Resolution, urls: RemoteUrl[]): Finding[] {
  const { machine } = config;
  const { text, entry } = sshCommandInEffect(config);
  const key = sshKeyOf(text);
  if (!entry || !key || !parseSshCommand(machine, text)) return [];
  // To pin the key of a leftover command would only make the wrong one win more surely.
  if (profileKeyBeaten({ config }).length > 0) return [];
  const withCure = (base: Finding, needsScript: boolean, rival?: OfferedKey): Finding => {
    const repair = onlyKeyRepair(machine, entry, key, needsScript);
    if (repair) return { ...base, fix: remedy("Use only that key", "gitguard doctor --fix"), repair };
    if (!rival?.at)
      return { ...base, fix: { label: "Add to that command", text: "-o IdentitiesOnly=yes -o ControlPath=none" } };
    const label = `Move this line, at ${location(machine, rival.at)}, under a Host that this repository does not use`;
    return { ...base, fix: { label, text: `IdentityFile ${tilde(machine, rival.file ?? "")}` } };
  };
  const choices = urls.map((url) => ({ url, choice: chooseSshKey(config, url) }));
  const known = choices.flatMap(({ url, choice }) => (isSilence(choice) ? [] : [{ url, choice }]));
  if (parseSshCommand(machine, text)?.onlyKey && sshScriptState(machine) === "missing") {
    const message = "The script that this command runs is missing, so ssh cannot start.";
    return [withCure(finding("ssh-wrong-key", "warning", entry, message), true)];
  }

  const rivalInConfig = known.flatMap(({ choice }) => choice.rivals).find(({ from }) => from === "config");
  const findings: Finding[] = [];
  for (const { url, choice } of known) {
    const why = choice.wanted && whyAnotherKey(machine, choice);
    if (why) {
      const message = `ssh may not connect to ${url.host} with ${key}: ${why}.`;
      findings.push(finding("ssh-wrong-key", "warning", entry, message));
    }
    const { sharing } = choice;
    if (sharing) {
      const place = sharing.at ? ` (${location(machine, sharing.at)})` : "";
      const message = `ssh shares its connections to ${url.host}${place}, so one that another account has opened is used whatever the key.`;
      findings.push(finding("ssh-shared-connection", "warning", entry, message));
    }
  }
  const lacking = known
    .map(({ choice }) => choice.wanted)
    .find((wanted) => wanted?.key && isOnlyPublic(machine, wanted));
  if (lacking) {
    const message = `${key} is only a public key, and the agent does not hold its private half. Add it with ssh-add, or unlock the agent.`;
    return [finding("key-missing", "warning", entry, message)];
  }
  if (findings.length === 0 && text === firstSshCommandFor(key) && entry.file && profileAt(machine, entry.file)) {
    const message = "This profile has an older ssh command, which a shared connection (ControlMaster) could override.";
    findings.push(finding("ssh-shared-connection", "info", entry, message));
  }
  return findings.map((item) => withCure(item, rivalInConfig !== undefined, rivalInConfig));
}

export function sshScriptOutdated({ config: { machine } }: MachineSubject): Finding[] {
  if (sshScriptState(machine) !== "outdated") return [];
  const file = sshScriptFile(machine);
  const message = "Another release of gitguard wrote this script. It may lose settings of your ssh config.";
  const base = finding(
    "ssh-script-outdated",
    "warning",
    { file },
    message,
    remedy("Replace it", "gitguard doctor --fix"),
  );
  return [{ ...base, repair: { title: `Replace ${tilde(machine, file)}`, certain: true, apply: writeSshScript } }];
}
