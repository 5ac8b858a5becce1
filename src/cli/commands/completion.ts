import { defineCommand } from "../command.ts";
import { EXIT } from "../context.ts";
import { fish } from "../shells/complete-fish.ts";
import { bash, zsh } from "../shells/complete-posix.ts";
import { powershell } from "../shells/complete-powershell.ts";
import { levelsOf } from "../shells/levels.ts";
import { requireShell, SHELLS } from "../shells/names.ts";

export const completion = defineCommand({
  name: "completion",
  args: "<shell>",
  about: "print completions for bash, zsh, fish or powershell",
  completes: SHELLS,
  examples: ["completion fish > ~/.config/fish/completions/gitguard.fish"],
  async run({ out, args: [typed] }, everything) {
    const write = { bash, zsh, fish, powershell }[requireShell(typed)];
    out.stdout.write(write(levelsOf(await everything())));
    return EXIT.done;
  },
});
