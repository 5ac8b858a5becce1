import { defineCommand } from "../command.ts";
import { EXIT } from "../context.ts";
import { requireShell, SHELLS } from "../shells/names.ts";
import forFish from "../shells/prompt.fish?raw";
import forPowerShell from "../shells/prompt.ps1?raw";
import forBashAndZsh from "../shells/prompt.sh?raw";

export const prompt = defineCommand({
  name: "prompt",
  args: "<shell>",
  about: "print a shell function that shows your email in the prompt",
  completes: SHELLS,
  examples: ["prompt zsh > ~/.gitguard-prompt.zsh"],
  run({ out, args: [typed] }) {
    const functions = { bash: forBashAndZsh, zsh: forBashAndZsh, fish: forFish, powershell: forPowerShell };
    out.stdout.write(functions[requireShell(typed)]);
    return EXIT.done;
  },
});
