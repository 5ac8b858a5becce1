import type { Plan } from "#core/changes/plan.ts";
import { setValue } from "#core/config/edit.ts";
import { booleanFor, type Entry, listFor, type Resolution, winner } from "#core/config/model.ts";
import type { Machine } from "#core/git/installation.ts";
import { type BlockOptions, scriptWord } from "./block.ts";
import { HOOK_NAMES, type HookName } from "./names.ts";

const section = (name: HookName): string => `hook.gitguard-${name}`;

/**
 * Git appends the hook's arguments to the command. Its `test` keeps Git working on a machine that has the user's
 * dotfiles but not gitguard.
 */
export function addConfigHooks(plan: Plan, file: string, scripts: BlockOptions["scripts"]): void {
  for (const name of HOOK_NAMES) {
    const command = `script=${scriptWord(name, scripts)}; test ! -f "$script" || /bin/sh "$script"`;
    plan.editConfig(file, (text) =>
      setValue(setValue(text, `${section(name)}.event`, name), `${section(name)}.command`, command),
    );
  }
}

/** The machine as a Git before 2.54 finds it. */
export function withoutConfigHooks(machine: Machine): Machine {
  const has: Machine["git"]["has"] = (ability) =>
    !/^(configHooks|hookEventSwitch)$/.test(ability) && machine.git.has(ability);
  return { ...machine, git: { ...machine.git, has } };
}

export const isConfigHookKey = (key: string): boolean => /^hook\.gitguard-[a-z-]+\.(event|command)$/.test(key);

/** The command line of our config hook, whether or not this Git knows of such hooks. */
export function writtenConfigHook(config: Resolution, name: HookName): Entry | null {
  const command = winner(config, `${section(name)}.command`);
  const listening = command && listFor(config, `${section(name)}.event`).entries.some(({ value }) => value === name);
  return listening ? command : null;
}

/** The command line of our config hook, or null if there is none or this Git is too old to run it. */
export function configHook(config: Resolution, name: HookName): Entry | null {
  const command = writtenConfigHook(config, name);
  return command && config.machine.git.has("configHooks") ? command : null;
}

/** The setting that turns our config hook off, if any. A hook file runs whatever these say. */
export function switchedOffBy(config: Resolution, name: HookName): Entry | null {
  const isOff = (key: string): boolean => !booleanFor(config, key, true);
  const event = `hook.${name}.enabled`;
  const own = `${section(name)}.enabled`;
  if (isOff(event) && config.machine.git.has("hookEventSwitch")) return winner(config, event);
  return isOff(own) && configHook(config, name) ? winner(config, own) : null;
}
