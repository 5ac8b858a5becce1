import { globalFileToWrite } from "#core/config/layers.ts";
import { type Resolution, requireReadable, requireRepository } from "#core/config/model.ts";
import { localConfigFile } from "#core/git/repository.ts";
import type { ContextOf, SCOPE_FLAG } from "../command.ts";

/** Returns the file that a command with a --global flag writes to. */
export function settingsFile({ options }: ContextOf<typeof SCOPE_FLAG>, config: Resolution): string {
  return options.global
    ? globalFileToWrite(requireReadable(config).machine)
    : localConfigFile(requireRepository(config, "use --global"));
}
