import { defineCommand } from "../command.ts";
import { EXIT } from "../context.ts";
import { requireShell, SHELLS } from "../shells/names.ts";
import forFish from "../shells/prompt.fish?raw";
import forBashAndZsh from "../shells/prompt.sh?raw";

export const prompt = defineCommand({
  name: "prompt",
  args: "<shell>",
  about: "print gitguard_prompt, a shell function that shows the email in effect without starting Node",
  completes: SHELLS,
  examples: ["prompt zsh > ~/.gitguard-prompt.zsh"],
  run({ out, args: [typed] }) {
    out.stdout.write(requireShell(typed) === "fish" ? forFish : forBashAndZsh);
    return EXIT.done;
  },
});
