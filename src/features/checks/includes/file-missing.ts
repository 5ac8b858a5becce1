import { location, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { isMachineFile } from "#core/changes/machine-file.ts";
import { quoteValue, replaceValues } from "#core/config/edit.ts";
import { includedPath } from "#core/config/expand.ts";
import {
  describeInclude,
  type Include,
  isConditional,
  isRepositoryScope,
  type Resolution,
  winner,
} from "#core/config/model.ts";
import { isOwnSettingsFile, profileAt } from "#model/profiles/stored/store.ts";
import { type Check, correctedLine, type Finding, finding } from "../finding.ts";

const ID = "include-file-missing";

/** The rule may have come with the user's dotfiles, and work on the machine that they came from. */
export function profileNotHere(name: string, include: Include): Finding {
  if (isRepositoryScope(include.entry.scope)) {
    const message = `This repository is pinned to the profile ${name}, which is gone, so Git skips that line.`;
    return finding(ID, "warning", include, message, remedy("Remove the pin", "gitguard profile use --none"));
  }
  const absent = `The profile ${name} is not on this machine, so Git skips this rule. It may work on another.`;
  const advice = `Bring it with "gitguard profile export" there and "gitguard profile import" here.`;
  return finding(ID, isOwnSettingsFile(include.path) ? "info" : "warning", include, `${absent} ${advice}`);
}

const HOME_VARIABLE = /^(\$HOME\b|\$\{HOME\}|%USERPROFILE%)/;
/**
 * Matches a path in a shell's single quotes, or a word processor's curly ones. Git removes only straight double quotes.
 */
const IN_OTHER_QUOTES = /^['‘“](.*)['’”]$/s;

function diagnose({ machine, includes }: Resolution, include: Include): Finding {
  const { file, value } = include.entry;
  const unquoted = value?.replace(IN_OTHER_QUOTES, "$1");
  const meant = unquoted?.replace(HOME_VARIABLE, "~");
  if (file && meant && meant !== value) {
    const why = unquoted === value ? "it expands ~, but not variables" : "it takes those quotes for part of the name";
    const fix = correctedLine(`path = ${quoteValue(meant)}`);
    return {
      ...finding(ID, "warning", include, `Git skips ${value} in silence: ${why}.`, fix),
      repair: {
        title: `Write ${fix.text} at ${location(machine, include)}`,
        reaches: [includedPath(machine, meant, file) ?? ""],
        certain: machine.fs.stat(includedPath(machine, meant, file) ?? "").kind === "file",
        apply: (plan) =>
          plan.editConfig(file, (text) =>
            replaceValues(text, (entry) =>
              entry.key === include.entry.key && entry.value === value ? meant : undefined,
            ),
          ),
      },
    };
  }
  const message = `${tilde(machine, include.path)} does not exist, so Git skips it in silence.`;
  const profile = profileAt(machine, include.path);
  if (profile) return profileNotHere(profile, include);
  const reader = profileAt(machine, file ?? "");
  if (reader) {
    const advice = `If that file has moved, correct your own includeIf first, then run "${commandInProse(machine, "gitguard doctor --fix")}".`;
    return finding(ID, "warning", include, `${message} The profile ${reader} goes without its settings. ${advice}`);
  }
  // A file that only some machines have is a common and sound habit: in a plain include, or beside a rule's main file.
  const isBesideAnother = includes.some(({ entry, missing }) => entry.section === include.entry.section && !missing);
  if (include.condition === null || isBesideAnother) return finding(ID, "info", include, message);
  return finding(ID, "warning", include, `${message} Restore that file, or correct this path.`);
}

/**
 * Returns the rules that match, but whose file is absent or has no setting. They were meant to decide something here.
 */
export function rulesWithoutSettings({ includes, entries }: Resolution): Include[] {
  const gives = ({ entry }: Include): boolean =>
    entries.some(({ via }) => via.some((step) => step.entry.section === entry.section));
  return includes.filter((include) => include.matched && include.condition !== null && !gives(include));
}

export const EMAIL_FOR_RULE = {
  label: "Write in that file",
  text: "[user] email = <the email for these repositories>",
};

function emptyFile({ machine }: Resolution, include: Include): Finding {
  const message = `${describeInclude(include)} matches, but ${tilde(machine, include.path)} has no setting in it.`;
  return finding(ID, "warning", { file: include.path }, message, EMAIL_FOR_RULE);
}

export const includeFileMissing: Check = ({ config }) => {
  const absent = config.includes.filter(({ missing, path }) => missing && !isMachineFile(path));
  const email = winner(config, "user.email");
  const isDecidedElsewhere = email !== null && (isConditional(email) || isRepositoryScope(email.scope));
  const empty = isDecidedElsewhere ? [] : rulesWithoutSettings(config).filter(({ missing }) => !missing);
  return [...absent.map((include) => diagnose(config, include)), ...empty.map((include) => emptyFile(config, include))];
};
