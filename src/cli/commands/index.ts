import { type Definition, defineCommand, GLOBAL_FLAGS } from "../command.ts";

/** In the order of --help. A command is loaded only when it is needed. */
const COMMANDS = new Map<string, () => Promise<Definition>>([
  ["setup", async () => (await import("./setup/index.ts")).setup],
  ["whoami", async () => (await import("./whoami.ts")).whoami],
  ["whereto", async () => (await import("./whereto.ts")).whereto],
  ["explain", async () => (await import("./explain.ts")).explain],
  ["profile", async () => (await import("./profile/index.ts")).profile],
  ["tracking", async () => (await import("./tracking.ts")).tracking],
  ["install-hook", async () => (await import("./install-hook.ts")).installHook],
  ["uninstall-hook", async () => (await import("./install-hook.ts")).uninstallHook],
  ["allow", async () => (await import("./allow.ts")).allow],
  ["protect", async () => (await import("./protect.ts")).protect],
  ["audit", async () => (await import("./audit.ts")).audit],
  ["check", async () => (await import("./check.ts")).check],
  ["doctor", async () => (await import("./doctor.ts")).doctor],
  ["scan", async () => (await import("./scan.ts")).scan],
  ["branches", async () => (await import("./branches.ts")).branches],
  ["recover", async () => (await import("./recover.ts")).recover],
  ["undo", async () => (await import("./undo.ts")).undo],
  ["uninstall", async () => (await import("./uninstall.ts")).uninstall],
  ["prompt", async () => (await import("./prompt.ts")).prompt],
  ["completion", async () => (await import("./completion.ts")).completion],
  ["hook", async () => (await import("./hook.ts")).hook],
]);

/** The tree of commands: all of it, or only the branch of this name if there is one. */
export async function loadCommands(only = ""): Promise<Definition> {
  const chosen = COMMANDS.get(only);
  return defineCommand({
    name: "gitguard",
    about: "Says who your next commit is by and why, and blocks the push that would land on the wrong branch.",
    examples: ["setup", "whoami", "whereto"],
    flags: GLOBAL_FLAGS,
    commands: await Promise.all((chosen ? [chosen] : [...COMMANDS.values()]).map((load) => load())),
    run: async (context) => (await import("./status.ts")).status(context),
  });
}
