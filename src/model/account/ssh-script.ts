import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child, ownFolder } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import script from "./ssh-only-key.sh?raw";

/** The script is needed where an ssh config lists other keys, which no option can take back. */
export const sshScriptFile = (host: Host): string => child(ownFolder(host, "CONFIG"), "ssh-only-key.sh");

export function writeSshScript(plan: Plan): void {
  plan.write(sshScriptFile(plan.real), script);
}

export function sshScriptState(host: Host): "current" | "outdated" | "missing" {
  const text = host.home ? readText(host.fs, sshScriptFile(host)) : null;
  if (text === null) return "missing";
  return text === script ? "current" : "outdated";
}
