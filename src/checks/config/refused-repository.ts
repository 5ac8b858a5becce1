import { tilde } from "../../base/paths.ts";
import { shellCommand } from "../../base/text.ts";
import { type Check, finding } from "../finding.ts";

export const refusedRepository: Check = ({ config: { refusal, machine } }) => {
  if (!refusal) return [];
  const { kind, path, cause } = refusal;
  const message = `Git will not use ${tilde(machine, path)}: ${cause}.`;
  if (kind === "broken") return [finding("repository-broken", "error", { file: path }, message)];
  const fix =
    kind === "owner"
      ? {
          label: "If you trust it",
          command: shellCommand("git", "config", "--global", "--add", "safe.directory", path),
        }
      : { label: "Name it outright", command: `export GIT_DIR=${shellCommand(path)}` };
  return [finding("repository-untrusted", "error", null, message, fix)];
};
