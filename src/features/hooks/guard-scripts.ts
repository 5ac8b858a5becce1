import { type ByteString, fromBytes, toBytes } from "#core/base/bytes.ts";
import type { Host } from "#core/base/host.ts";
import { child, ownFolder } from "#core/base/paths.ts";
import { shellWord } from "#core/base/text.ts";
import type { Plan } from "#core/changes/plan.ts";
import type { Repository } from "#core/git/repository.ts";
import { KEYS_BEHIND_CONCLUSIONS } from "#features/guard/conclusions.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";
import common from "./scripts/common.sh?raw";
import postCheckout from "./scripts/post-checkout.sh?raw";
import preCommit from "./scripts/pre-commit.sh?raw";
import prePush from "./scripts/pre-push.sh?raw";
import recall from "./scripts/recall.sh?raw";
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
const MAX_SCRIPT_BYTES = 1 << 20;
const LIBRARIES: Record<string, string> = { common, recall, repair };

/** An empty file beside a template's scripts, which each clone gets too. `install-hook` removes it from a clone. */
export const TEMPLATE_MARK = "from-template";

export const repositoryScripts = (repository: Repository): string => child(repository.commonDir, "gitguard");
export const globalScripts = (host: Host): string => child(ownFolder(host, "DATA"), "hooks");
export const scriptFile = (folder: string, name: HookName): string => child(folder, `${name}.sh`);
/** A Git folder counts as guarded if it has a script at this path below it. */
export const TELLTALE_SCRIPT = "/gitguard/pre-push.sh";

/** A shell pattern for this path with any version in place of its own. */
function inAnyVersion(path: string): string {
  const versionInPath = /(?<=[/@]v?)\d+\.\d+[^/]*/;
  return path.split(versionInPath).map(shellWord).join("*");
}

const rendered = new Map<string, ByteString>();

/** Renders a script as one self-contained file, by pasting in the libraries that its source reads with ".". */
function renderScript(name: HookName, launcher: Launcher): ByteString {
  const header = `# launcher ${JSON.stringify(launcher)}`;
  const known = rendered.get(name + header);
  if (known) return known;
  const library = (_: string, file: string): string => LIBRARIES[file]?.replace(/^# shellcheck.*\n/, "\n") ?? "";
  const paths = { NODE: launcher.node, ENTRY: launcher.entry };
  const sourcedLibrary = /^# shellcheck source=.*\n\. \.\/(\w+)\.sh\n/gm;
  const text = SCRIPTS[name]
    .replace(sourcedLibrary, library)
    .replace(/@(ANY_)?(NODE|ENTRY)@/g, (_, any, which: keyof typeof paths) =>
      (any ? inAnyVersion : shellWord)(paths[which]),
    )
    .replace("@KEYS@", () => KEYS_BEHIND_CONCLUSIONS)
    .replace("\n", () => `\n${header}\n`);
  rendered.set(name + header, toBytes(text));
  return toBytes(text);
}

export function writeScripts(plan: Plan, folder: string, launcher: Launcher, mode = 0o755): void {
  for (const name of HOOK_NAMES) plan.write(scriptFile(folder, name), renderScript(name, launcher), mode);
}

export function removeScripts(plan: Plan, folder: string): void {
  for (const name of HOOK_NAMES) plan.remove(scriptFile(folder, name));
  plan.remove(child(folder, TEMPLATE_MARK));
  plan.emptied.push(folder);
}

interface Installed {
  launcher: Launcher;
  isCurrent: boolean;
}

function parseScript(bytes: Buffer, name: HookName): Installed {
  const text = bytes.toString("latin1");
  const { node, entry } = JSON.parse(fromBytes(/^# launcher (.*)/m.exec(text)?.[1] ?? ""));
  const launcher = { node: String(node), entry: String(entry) };
  const current = renderScript(name, launcher);
  if (text !== current && current.startsWith(text)) throw new RangeError("the script is cut short");
  return { launcher, isCurrent: text === current };
}

/** Remembers the last script that was parsed for each hook, because thousands of repositories have the same one. */
const lastRead = new Map<HookName, { bytes: Buffer; script: Installed }>();

/** Returns null if the script is missing or damaged. */
export function readScript(host: Host, folder: string, name: HookName): Installed | null {
  try {
    const file = scriptFile(folder, name);
    if (host.fs.stat(file).kind !== "file") return null;
    const bytes = host.fs.read(file, MAX_SCRIPT_BYTES);
    const last = lastRead.get(name);
    if (last?.bytes.equals(bytes)) return last.script;
    const script = parseScript(bytes, name);
    lastRead.set(name, { bytes, script });
    return script;
  } catch {
    return null;
  }
}
