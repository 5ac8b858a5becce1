import { readText } from "#core/base/file-system.ts";
import { child, dirname, tilde } from "#core/base/paths.ts";
import { mayRun } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import { splitKey } from "#core/config/keys.ts";
import { booleanFor, type Entry, listFor, type Resolution, winner } from "#core/config/model.ts";
import { hasBlock, isOwnHook } from "#features/hooks/block.ts";
import { isConfigHookKey } from "#features/hooks/config-hooks.ts";
import { hooksFolder } from "#features/hooks/folder.ts";
import { correctOrRemove } from "../config/setting.ts";
import { type Cure, type Finding, finding } from "../finding.ts";
import { withPlainLineEnds } from "../line-ends.ts";
import { commandFault, fileFault, programFault } from "./lookup.ts";

/** What a hook stops by failing. Git goes on after the failure of a hook that stops "nothing". */
type Stopped = "commit" | "push" | "nothing";

/** The hooks that Git runs in a commit or a push. */
const STOPS: Record<string, Stopped> = {
  "pre-commit": "commit",
  "prepare-commit-msg": "commit",
  "commit-msg": "commit",
  "reference-transaction": "commit",
  "post-commit": "nothing",
  "pre-push": "push",
};

interface BrokenHook {
  finding: Finding;
  stops: Stopped;
}

const CALLS_LFS = /^(?![ \t#]).*\bgit[ -]lfs (pre-push|post-commit)/m;

function cannotStart(name: string, at: Pick<Finding, "file" | "line">, fault: string, cure: Cure): BrokenHook {
  const stops = STOPS[name] ?? "nothing";
  const isFatal = stops !== "nothing";
  const effect = isFatal ? `Every ${stops} will fail` : "Git will complain at every commit";
  const message = `${effect}: the ${name} hook cannot start. ${fault}.`;
  return { stops, finding: { ...finding("project-hook-broken", isFatal ? "error" : "warning", at, message), ...cure } };
}

function cureOfScript(file: string, text: string): Cure {
  if (/^.*\r\n/.test(text)) return { fix: withPlainLineEnds(file) };
  return { fix: { label: "Install that program, or correct its first line", text: "#!/usr/bin/env <program>" } };
}

/** Matches a line such as: . "$(dirname "$0")/_/husky.sh" */
const READS_FILE_BESIDE = /^(?:\.|source) "\$\(dirname (?:-- )?"\$0"\)\/([\w./-]+)"\s*$/m;

/** The hook starts, but sh gives up on its first lines. Under husky the script is the one in the folder above. */
function unreadableScript(config: Resolution, name: string, started: string): BrokenHook[] {
  const { machine } = config;
  const file = hooksFolder(config)?.kind === "husky" ? child(dirname(dirname(started)), name) : started;
  const text = readText(machine.fs, file) ?? "";
  const at = { file, line: null };
  const isUtf16 = /^(\udcff\udcfe|\udcfe\udcff)/.test(text);
  if (isUtf16) return [cannotStart(name, at, `${tilde(machine, file)} is in UTF-16. Save it as UTF-8`, { fix: null })];
  const needed = READS_FILE_BESIDE.exec(text)?.[1];
  if (!needed || machine.fs.stat(child(dirname(file), needed)).kind !== "missing") return [];
  const fix = needed.endsWith("husky.sh") ? remedy("Have husky write it", "npx husky install") : null;
  return [cannotStart(name, at, `It reads ${needed}, which is not there. Restore that file`, { fix })];
}

function hookFile(config: Resolution, name: string, file: string): BrokenHook[] {
  const { machine } = config;
  const { kind, mode } = machine.fs.stat(file);
  const text = readText(machine.fs, file) ?? "";
  if (isOwnHook(text)) return [];
  const at = { file, line: null };
  const fault = fileFault(config, file);
  const lfsFault = fault === null && CALLS_LFS.test(text) && !hasBlock(text) ? programFault(config, "git-lfs") : null;
  if (lfsFault) return [cannotStart(name, at, `${lfsFault}. Install Git LFS`, { fix: null })];
  if (fault === null) return unreadableScript(config, name, file);
  if (kind === "file" && mayRun(machine, mode)) return [cannotStart(name, at, fault, cureOfScript(file, text))];
  const skipped = `Git skips the ${name} hook: ${fault}.`;
  const item =
    kind === "file"
      ? finding(
          "project-hook-broken",
          "warning",
          at,
          skipped,
          remedy("If it should run", ["chmod", "+x", { path: file }]),
        )
      : finding("project-hook-broken", "warning", at, `${skipped} Put the script there again.`);
  return [{ stops: "nothing", finding: item }];
}

function configHook(config: Resolution, section: string, event: string, at: Entry): BrokenHook[] {
  const isOff = (key: string): boolean => !booleanFor(config, key, true);
  if (isOff(`${section}.enabled`)) return [];
  const command = winner(config, `${section}.command`);
  // Git dies of this as soon as it looks for any hook, whatever the event.
  if (!command) {
    const fix = { label: "Add below that line", text: "command = <what it should run>" };
    return [cannotStart("pre-commit", at, `${at.key} is set, but ${section}.command is not`, { fix })];
  }
  if (!Object.hasOwn(STOPS, event)) return [];
  if (config.machine.git.has("hookEventSwitch") && isOff(`hook.${event}.enabled`)) return [];
  const fault = commandFault(config, command.value ?? "");
  const { fix } = correctOrRemove(config, command, "a program that you have");
  return fault ? [cannotStart(event, command, fault, { fix })] : [];
}

function configHooks(config: Resolution): BrokenHook[] {
  const keys = new Set(config.entries.map(({ key }) => key).filter((key) => /^hook\..+\.event$/s.test(key)));
  const others = [...keys].filter((key) => !isConfigHookKey(key));
  if (others.length === 0 || !config.machine.git.has("configHooks")) return [];
  return others.flatMap((key) =>
    listFor(config, key).entries.flatMap((at) =>
      configHook(config, `hook.${splitKey(key).subsection}`, at.value ?? "", at),
    ),
  );
}

/** Reads the hooks and runs none, so it cannot tell whether a hook that starts would also pass. */
export function brokenHooks(config: Resolution): BrokenHook[] {
  const folder = config.repository && hooksFolder(config);
  if (!folder) return [];
  // Asking for these few is quicker than listing the samples that Git leaves there.
  const present = Object.keys(STOPS).filter((name) => {
    const { kind } = config.machine.fs.lstat(child(folder.path, name));
    return kind !== "missing" && kind !== "unreachable";
  });
  return [...present.flatMap((name) => hookFile(config, name, child(folder.path, name))), ...configHooks(config)];
}
