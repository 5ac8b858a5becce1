import { listIfPossible, readText } from "#core/base/file-system.ts";
import { child } from "#core/base/paths.ts";
import type { Machine } from "#core/git/installation.ts";
import type { Repository } from "#core/git/repository.ts";
import type { Slot } from "./folder.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";

const LEFTHOOK_CONFIG = /^\.?lefthook(-local)?\.(ya?ml|toml|jsonc?)$/;

/** lefthook can skip `commands:` on a push, and gives input only to `scripts:` that ask for it. */
export function lefthookRecipe(names: readonly HookName[] = HOOK_NAMES): string[] {
  return names.flatMap((name) => [
    `In .lefthook/${name}/gitguard.sh:`,
    `  gitguard hook ${name} "$@"`,
    "In lefthook.yml:",
    `  ${name}:`,
    "    scripts:",
    "      gitguard.sh:",
    "        runner: sh",
    ...(name === "pre-push" ? ["        use_stdin: true"] : []),
  ]);
}

/** Whether the user has made this hook call `gitguard hook <name>` themselves. */
export function followsRecipe(machine: Machine, { workTree }: Repository, slot: Slot, name: HookName): boolean {
  const calls = (text: string | null): boolean =>
    text?.includes("gitguard") === true && new RegExp(`^[^#\\n]*gitguard\\W+hook\\W+${name}`, "m").test(text);
  if (calls(slot.text)) return true;
  if (slot.manager !== "lefthook" || workTree === null) return false;
  const read = (path: string): string | null => readText(machine.fs, child(workTree, path));
  const settings = listIfPossible(machine.fs, workTree)
    .map((file) => (LEFTHOOK_CONFIG.test(file.name) ? read(file.name) : ""))
    .join("\n");
  const scripts = [`.lefthook/${name}`, `.lefthook-local/${name}`].flatMap((folder) =>
    listIfPossible(machine.fs, child(workTree, folder)).flatMap((file) =>
      settings.includes(file.name) ? [read(`${folder}/${file.name}`)] : [],
    ),
  );
  return scripts.some(calls) && (name !== "pre-push" || settings.includes("use_stdin"));
}
