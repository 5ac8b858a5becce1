import { parseBoolean, splitKey } from "#core/config/keys.ts";
import type { Entry } from "#core/config/model.ts";
import { type Machine, needsNewerGit } from "#core/git/installation.ts";
import { IDENTITY_KEYS } from "#model/identity/identity.ts";
import { type Check, correctedLine, finding } from "../finding.ts";

const PUSH_MODES = ["nothing", "matching", "simple", "upstream", "tracking", "current"];
const BOOLEANS = ["user.useconfigonly", "gitguard.strictupstream", "gitguard.checkidentity", "gitguard.sharedrules"];

function fault(machine: Machine, { key, value }: Entry): string | null {
  if (value === null && IDENTITY_KEYS.includes(key)) return 'has no "=" and no value';
  if (key === "push.default" && !PUSH_MODES.includes(value ?? "")) return `must be one of ${PUSH_MODES.join(", ")}`;
  if (BOOLEANS.includes(key) && parseBoolean(value) === null) return "must be true or false";
  if (key !== "branch.autosetupmerge" || value === "always" || parseBoolean(value) !== null) return null;
  if (value !== "simple" && value !== "inherit") return "must be true, false, always, inherit or simple";
  return machine.git.has(`${value}Tracking`)
    ? null
    : `is "${value}", which ${needsNewerGit(machine, `${value}Tracking`)}`;
}

function soundValue({ key }: Entry): string {
  if (IDENTITY_KEYS.includes(key)) return `<your ${splitKey(key).name}>`;
  return key === "push.default" ? "simple" : "true";
}

/** Git checks these as it reads them, so a bad one kills it even when a later line overrides it. */
export const badValues: Check = ({ config }) =>
  config.entries.flatMap((entry) => {
    const why = fault(config.machine, entry);
    if (why === null) return [];
    const ours = entry.key.startsWith("gitguard.");
    const effect = ours ? "gitguard ignores it" : "Git refuses to run";
    return [
      finding(
        "config-value",
        ours ? "warning" : "error",
        entry,
        `${entry.key} ${why}. Until that line is corrected, ${effect}.`,
        correctedLine(`${splitKey(entry.key).name} = ${soundValue(entry)}`),
      ),
    ];
  });
