import { type Definition, defineCommand, GLOBAL_FLAGS } from "../command.ts";

type Load = () => Promise<Definition>;

/** These are the headings of --help, in its order. A command is loaded only when it is needed. */
const GROUPS: Record<string, Record<string, Load>> = {
  "Start here:": {
    setup: async () => (await import("./setup/index.ts")).setup,
    status: async () => (await import("./status.ts")).status,
  },
  "Who is my next commit by?": {
    whoami: async () => (await import("./whoami.ts")).whoami,
    profile: async () => (await import("./profile/index.ts")).profile,
    "unset-email": async () => (await import("./unset-email.ts")).unsetEmail,
    audit: async () => (await import("./audit.ts")).audit,
    check: async () => (await import("./check.ts")).check,
    explain: async () => (await import("./explain.ts")).explain,
  },
  "Where will my next push go?": {
    whereto: async () => (await import("./whereto.ts")).whereto,
    tracking: async () => (await import("./tracking.ts")).tracking,
    protect: async () => (await import("./protect.ts")).protect,
    allow: async () => (await import("./allow.ts")).allow,
  },
  "Will it work?": {
    doctor: async () => (await import("./doctor.ts")).doctor,
    scan: async () => (await import("./scan.ts")).scan,
  },
  "How do I get it back?": {
    recover: async () => (await import("./recover.ts")).recover,
    branches: async () => (await import("./branches.ts")).branches,
    undo: async () => (await import("./undo.ts")).undo,
  },
  "Hooks and shells:": {
    "install-hook": async () => (await import("./install-hook.ts")).installHook,
    "uninstall-hook": async () => (await import("./install-hook.ts")).uninstallHook,
    uninstall: async () => (await import("./uninstall.ts")).uninstall,
    prompt: async () => (await import("./prompt.ts")).prompt,
    completion: async () => (await import("./completion.ts")).completion,
    hook: async () => (await import("./hook.ts")).hook,
  },
};

const COMMANDS = new Map(
  Object.entries(GROUPS).flatMap(([group, commands]) =>
    Object.entries(commands).map(([name, load]): [string, Load] => [name, async () => ({ ...(await load()), group })]),
  ),
);

/** Loads the tree of commands. If `only` names a command, the tree holds that one alone. */
export async function loadCommands(only = ""): Promise<Definition> {
  const chosen = COMMANDS.get(only);
  return defineCommand({
    name: "gitguard",
    about: "Says who your next commit is by and why, and blocks the push that would land on the wrong branch.",
    examples: ["setup", "whoami", "whereto"],
    flags: GLOBAL_FLAGS,
    commands: await Promise.all((chosen ? [chosen] : [...COMMANDS.values()]).map((load) => load())),
    run: async (context) => (await import("./status.ts")).showStatus(context),
  });
}
