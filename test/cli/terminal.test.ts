import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CHECKOUT, HOME_CONFIG, needsTool, Sandbox } from "#support/sandbox.ts";
import { terminal } from "#support/terminal.ts";

test("profile add asks for the name and the email, and again after a bad one", async (context) => {
  const box = new Sandbox();
  const { waitFor, type } = terminal(context, box, "gitguard profile add corp ~/corp");
  await waitFor("Name on commits (Ada Park)");
  type("Enter");
  await waitFor("Email");
  type("ada Enter");
  await waitFor("is not an email address");
  type("@corp.example Enter");
  await waitFor("exit 0");
  expect(box.repo("corp/app").committedAs()).toBe("ada@corp.example");
});

test("control and direction characters in a suggested answer do not reach the terminal", async (context) => {
  const box = new Sandbox("[user]\nname = Ada\u202ekraP\u009b2J\n");
  const { waitFor, screen } = terminal(context, box, "gitguard profile add corp ~/corp");
  await waitFor("Name on commits");
  expect(screen()).toBe("? Name on commits");
});

test("following a rule is offered, and Ctrl-C writes nothing", async (context) => {
  const box = new Sandbox(`${HOME_CONFIG}[includeIf "gitdir:~/corp/"]\npath = c.inc\n`).write(
    "c.inc",
    "[user]\nemail = c@x\n",
  );
  const before = box.snapshot();
  const { waitFor, type } = terminal(context, box, "gitguard profile add corp ~/corp");
  await waitFor("Keep that rule");
  type("C-c");
  await waitFor("exit 2");
  expect(box.snapshot()).toEqual(before);
});

test("doctor --fix applies only the repairs that are picked", async (context) => {
  const box = new Sandbox(`${HOME_CONFIG}[push]\ndefault = upstream\n`).repo("r");
  const { waitFor, type } = terminal(context, box, "gitguard doctor --fix");
  await waitFor("Install the guards");
  type("Space Enter");
  await waitFor("Apply these changes?");
  type("Enter");
  await waitFor("exit 1");
  expect(box.findingIds("doctor")).toEqual(["tracking-risky"]);
});

test("in a narrow terminal, scan's table becomes a list, and nothing is cut", async (context) => {
  const box = new Sandbox().repo("a/very/long/path/to/one/repository/日本語").cd(".");
  const { waitFor, screen } = terminal(context, box, "gitguard scan", 60);
  await waitFor("exit 1");
  expect(screen().split("\n").slice(0, 3)).toEqual([
    "~/a/very/long/path/to/one/repository/日本語",
    "    email: home@example.com; guard: off; problems:",
    "      hook-missing",
  ]);
});

test.for([
  ["", true],
  ["NO_COLOR=1", false],
])("with %j, colour is %s", async ([variable, coloured], context) => {
  const { waitFor, screen } = terminal(context, new Sandbox(), `${variable} gitguard whoami`);
  await waitFor("exit 0");
  expect(screen("-e").includes("\x1b[")).toBe(coloured);
});

const SHELLS = {
  bash: ["HISTFILE= PS1='ready> ' bash --norc", "source <(gitguard completion bash)"],
  zsh: ["PS1='ready> ' zsh -f", "autoload -U compinit; compinit -uD; source <(gitguard completion zsh)"],
  fish: [
    "fish --no-config -C 'set fish_autosuggestion_enabled 0; function fish_prompt; echo \"ready> \"; end'",
    "gitguard completion fish | source",
  ],
};

test.for(Object.keys(SHELLS))("%s completes commands, flags and profile names", async (shell, context) => {
  needsTool(context, shell);
  const box = new Sandbox();
  box.sh("gitguard profile add corporate --email c@x");
  const { waitFor, type } = terminal(context, box, SHELLS[shell][0]);
  await waitFor("ready>");
  type(`'${SHELLS[shell][1]}; echo load""ed' Enter`);
  await waitFor("loaded");
  let line = "";
  for (const [typed, completed] of [
    ["gitguard -C . prof", "gitguard -C . profile"],
    ["ed", " edit"],
    ["corp", " corporate"],
    ["--sig", " --signing-key"],
  ]) {
    type(`-- '${typed}' Tab`);
    line += completed;
    await waitFor(line);
  }
});

test("setup asks once, and its details and single choices are a key away", async (context) => {
  const box = new Sandbox();
  for (const name of ["app", "lib"])
    box.repo(`corp/${name}`).sh("git config user.email ada@corp.example; git commit -q --allow-empty -m x");
  const { waitFor, type } = terminal(context, box, "gitguard setup", 140);
  await waitFor("Go ahead?");
  type("d Enter");
  await waitFor("+++ ~/.gitconfig");
  await waitFor("❯ Yes");
  type("c Enter");
  await waitFor("as the profile corp?");
  type("Down Enter");
  await waitFor("Profile name");
  type("job Enter");
  await waitFor("Name on commits");
  type("Enter");
  await waitFor("Email (ada@corp.example)");
  type("Enter");
  await waitFor("as the profile job?");
  type("Enter");
  await waitFor("  Give ~/corp the email ada@corp.example, as the profile job");
  await waitFor("❯ Yes");
  type("Enter");
  await waitFor("exit 0");
  expect(box.sh("gitguard whoami --short")).toBe("ada@corp.example (job)");
});

const PROMPTS = readFileSync(`${CHECKOUT}/docs/prompt.md`, "utf8");

test.for(Object.keys(SHELLS))("the manual's prompt for %s shows a hostile email as text", async (shell, context) => {
  needsTool(context, shell);
  const email = "$(touch ran)`touch ran`%F{red}\\w!1@x";
  const box = new Sandbox().repo("r");
  box.sh(`git config user.email "$E"; gitguard prompt ${shell} > ~/.gitguard-prompt.${shell}`, { env: { E: email } });
  box.write("recipe", new RegExp(`\`\`\`${shell}\n(.*?)\`\`\``, "s").exec(PROMPTS)[1]);
  const { waitFor, type } = terminal(context, box, SHELLS[shell][0], 200);
  await waitFor("ready>");
  type("'source ~/recipe' Enter");
  await waitFor(email);
  expect(box.exists("r/ran")).toBe(false);
});
