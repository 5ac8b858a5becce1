import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { type Check, finding } from "../finding.ts";

export const refusedRepository: Check = ({ config: { refusal, machine } }) => {
  if (!refusal) return [];
  const { kind, path, cause } = refusal;
  const message = `Git will not use ${tilde(machine, path)}: ${cause}.`;
  if (kind === "broken") return [finding("repository-broken", "error", { file: path }, message)];
  const fix =
    kind === "owner"
      ? remedy("If you trust it", ["git", "config", "--global", "--add", "safe.directory", path])
      : remedy("Name it outright", ["export", "GIT_DIR", path]);
  return [finding("repository-untrusted", "error", null, message, fix)];
};
