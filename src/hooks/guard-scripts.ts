import { toBytes } from "../base/bytes.ts";
import { readText } from "../base/file-system.ts";
import type { Host } from "../base/host.ts";
import { child, ownFolder } from "../base/paths.ts";
import { shellWord } from "../base/text.ts";
import type { Plan } from "../changes/plan.ts";
import type { Repository } from "../git/repository.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";
import common from "./scripts/common.sh?raw";
import identity from "./scripts/identity.sh?raw";
import postCheckout from "./scripts/post-checkout.sh?raw";
import preCommit from "./scripts/pre-commit.sh?raw";
import prePush from "./scripts/pre-push.sh?raw";
import repair from "./scripts/repair.sh?raw";

/** How a script starts gitguard when PATH is bare, as it is in GUI clients. */
export interface Launcher {
  node: string;
  entry: string;
}

const SCRIPTS: Record<HookName, string> = {
  "pre-push": prePush,
  "post-checkout": postCheckout,
  "pre-commit": preCommit,
};
const LIBRARIES: Record<string, string> = { common, identity, repair };

export const repositoryScripts = (repository: Repository): string => child(repository.commonDir, "gitguard");
export const globalScripts = (host: Host): string => child(ownFolder(host, "DATA"), "hooks");
export const scriptFile = (folder: string, name: HookName): string => child(folder, `${name}.sh`);

/** One self-contained file: the libraries that the source reads with "." are pasted in. */
function renderScript(name: HookName, launcher: Launcher): string {
  const library = (_: string, file: string): string => LIBRARIES[file]?.replace(/^# shellcheck.*\n/, "\n") ?? "";
  const paths = { NODE: launcher.node, ENTRY: launcher.entry };
  return SCRIPTS[name]
    .replace(/^# shellcheck source=.*\n\. \.\/(\w+)\.sh\n/gm, library)
    .replace(/@(NODE|ENTRY)@/g, (_, which: keyof typeof paths) => shellWord(paths[which]))
    .replace("\n", () => `\n# launcher ${JSON.stringify(launcher)}\n`);
}

export function writeScripts(plan: Plan, folder: string, launcher: Launcher): void {
  for (const name of HOOK_NAMES) plan.write(scriptFile(folder, name), toBytes(renderScript(name, launcher)), 0o755);
}

export function removeScripts(plan: Plan, folder: string): void {
  for (const name of HOOK_NAMES) plan.remove(scriptFile(folder, name));
  plan.emptied.push(folder);
}

/** Null when the script is missing or damaged. */
export function recordedLauncher(host: Host, folder: string, name: HookName): Launcher | null {
  try {
    const { node, entry } = JSON.parse(
      /^# launcher (.*)/m.exec(readText(host.fs, scriptFile(folder, name)) ?? "")?.[1] ?? "",
    );
    return { node: String(node), entry: String(entry) };
  } catch {
    return null;
  }
}
