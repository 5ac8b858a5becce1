import { HOOK_NAMES } from "../hooks/names.ts";
import type { Run } from "./context.ts";

export interface Flag {
  /** In commander's notation: `--email <email>`. */
  spec: string;
  about: string;
  repeatable?: boolean;
}

/** The single source for parsing, --help and completions. */
export interface Definition {
  name: string;
  /** In commander's notation: `<name> [dir...]`. */
  args?: string;
  about: string;
  flags?: Flag[];
  examples: string[];
  /** What the first argument can be. */
  completes?: "profiles" | readonly string[];
  commands?: Definition[];
  /** Loaded only when it is run. */
  load?: () => Promise<Run>;
}

export const SHELLS = ["bash", "zsh", "fish"] as const;

export const GLOBAL_FLAGS: Flag[] = [
  { spec: "-C <dir>", about: "run as if started in this folder", repeatable: true },
  { spec: "--json", about: "print one JSON object" },
  { spec: "--reveal", about: "show passwords and tokens instead of hiding them" },
];

const WRITES: Flag[] = [
  { spec: "--dry-run", about: "show what would change, and write nothing" },
  { spec: "-y, --yes", about: "go ahead without asking" },
];

const PROFILE_FIELDS: Flag[] = [
  { spec: "--email <email>", about: "the email on commits" },
  { spec: "--name <name>", about: "the name on commits" },
  {
    spec: "--remote <host/path>",
    about: "apply to clones of this host, owner or group (repeatable)",
    repeatable: true,
  },
  { spec: "--ssh-key <file>", about: "connect with this key, and no other" },
  { spec: "--signing-key <key>", about: "sign commits with this SSH key file or GPG key id" },
];

const GLOBAL: Flag = { spec: "--global", about: "for all your repositories" };

const PROFILE_COMMANDS: Definition[] = [
  {
    name: "add",
    args: "<name> [dir...]",
    about: "give folders or remotes their own identity",
    flags: [...PROFILE_FIELDS, ...WRITES],
    examples: ["profile add corp ~/corp-repo", "profile add oss --remote github.com/acme --email ada@example.org"],
    load: async () => (await import("./commands/profile-save.ts")).add,
  },
  {
    name: "list",
    about: "list profiles, and where each applies",
    flags: [{ spec: "--names", about: "print only the names" }],
    examples: ["profile list"],
    load: async () => (await import("./commands/profile-show.ts")).list,
  },
  {
    name: "show",
    args: "<name>",
    about: "show one profile in full",
    completes: "profiles",
    examples: ["profile show corp"],
    load: async () => (await import("./commands/profile-show.ts")).show,
  },
  {
    name: "edit",
    args: "<name> [dir...]",
    about: "change a profile, or add folders to it",
    completes: "profiles",
    flags: [
      ...PROFILE_FIELDS,
      { spec: "--drop-dir <dir>", about: "stop applying to this folder (repeatable)", repeatable: true },
      { spec: "--drop-remote <host/path>", about: "stop applying to this remote (repeatable)", repeatable: true },
      ...WRITES,
    ],
    examples: ["profile edit corp ~/clients --drop-dir ~/old", "profile edit corp --signing-key ''"],
    load: async () => (await import("./commands/profile-save.ts")).edit,
  },
  {
    name: "remove",
    args: "<name>",
    about: "delete a profile and its rules",
    completes: "profiles",
    flags: WRITES,
    examples: ["profile remove corp"],
    load: async () => (await import("./commands/profile-remove.ts")).remove,
  },
  {
    name: "use",
    args: "[name]",
    about: "pin this repository to a profile",
    completes: "profiles",
    flags: [{ spec: "--none", about: "remove the pin" }, ...WRITES],
    examples: ["profile use corp", "profile use --none"],
    load: async () => (await import("./commands/profile-use.ts")).use,
  },
  {
    name: "export",
    about: "print all profiles as one portable file",
    examples: ["profile export > profiles.ini"],
    load: async () => (await import("./commands/profile-portable.ts")).exportAll,
  },
  {
    name: "import",
    args: "<file>",
    about: 'preview and apply an exported file ("-" for standard input)',
    flags: WRITES,
    examples: ["profile import profiles.ini"],
    load: async () => (await import("./commands/profile-portable.ts")).importAll,
  },
];

const TRACKING_COMMANDS: Definition[] = [
  {
    name: "off",
    about: "new branches track nothing",
    flags: [GLOBAL, ...WRITES],
    examples: ["tracking off --global"],
    load: async () => (await import("./commands/tracking-change.ts")).setMode("off"),
  },
  {
    name: "simple",
    about: "new branches track only the remote branch of their own name (Git 2.37+)",
    flags: [GLOBAL, ...WRITES],
    examples: ["tracking simple --global"],
    load: async () => (await import("./commands/tracking-change.ts")).setMode("simple"),
  },
  {
    name: "fix",
    about: "fix branches that track one of another name",
    flags: WRITES,
    examples: ["tracking fix --dry-run"],
    load: async () => (await import("./commands/tracking-change.ts")).fix,
  },
];

const COMMANDS: Definition[] = [
  {
    name: "whoami",
    about: "who the next commit here is by, and why",
    flags: [
      { spec: "--explain", about: "also list each include, and why it matched or not" },
      { spec: "--short", about: "one line, for a shell prompt" },
    ],
    examples: ["whoami", "whoami --explain -C ~/corp-repo/app"],
    load: async () => (await import("./commands/whoami.ts")).whoami,
  },
  {
    name: "explain",
    args: "[key]",
    about: "where a setting comes from; with no key, all of them",
    examples: ["explain push.default", "explain"],
    load: async () => (await import("./commands/explain.ts")).explain,
  },
  {
    name: "profile",
    about: "give each folder or remote its own identity",
    examples: ["profile add corp ~/corp-repo"],
    commands: PROFILE_COMMANDS,
  },
  {
    name: "tracking",
    about: "what new branches would track, and which old ones track another name",
    examples: ["tracking", "tracking simple --global"],
    commands: TRACKING_COMMANDS,
    load: async () => (await import("./commands/tracking.ts")).tracking,
  },
  {
    name: "install-hook",
    about: "guard pushes, new branches and commits",
    flags: [GLOBAL, { spec: "--shared", about: "edit hooks that the repository tracks" }, ...WRITES],
    examples: ["install-hook", "install-hook --global"],
    load: async () => (await import("./commands/install-hook.ts")).install,
  },
  {
    name: "uninstall-hook",
    about: "remove the guards, and restore the hooks as they were",
    flags: [
      { spec: "--global", about: "remove what install-hook --global added" },
      { spec: "--shared", about: "also remove lines that have been committed" },
      ...WRITES,
    ],
    examples: ["uninstall-hook"],
    load: async () => (await import("./commands/install-hook.ts")).uninstall,
  },
  {
    name: "allow",
    args: "[local] [remote/branch]",
    about: "let a branch be pushed to one of another name",
    flags: [
      { spec: "--list", about: "list the allowed pairs" },
      { spec: "--remove", about: "take a pair off the list" },
      GLOBAL,
      ...WRITES,
    ],
    examples: ["allow main heroku/master", "allow 'release/*' origin/staging", "allow --remove main heroku/master"],
    load: async () => (await import("./commands/allow.ts")).allow,
  },
  {
    name: "audit",
    args: "[range]",
    about: "find commits made under the wrong one of your emails",
    flags: [{ spec: "--fix", about: "rewrite those that are not pushed yet" }, ...WRITES],
    examples: ["audit", "audit origin/main..HEAD --fix"],
    load: async () => (await import("./commands/audit.ts")).audit,
  },
  {
    name: "doctor",
    about: "run every check here, worst first",
    flags: [{ spec: "--fix", about: "pick repairs; with --yes, all that have one right answer" }, ...WRITES],
    examples: ["doctor", "doctor --fix"],
    load: async () => (await import("./commands/doctor.ts")).doctor,
  },
  {
    name: "scan",
    args: "[dir...]",
    about: "run every check on every repository below",
    flags: [
      { spec: "--exclude <pattern>", about: "skip folders whose name or path matches (repeatable)", repeatable: true },
      { spec: "--install-hooks", about: "guard them all, as one change" },
      ...WRITES,
    ],
    examples: ["scan ~/src --exclude vendor", "scan ~/src --install-hooks"],
    load: async () => (await import("./commands/scan.ts")).scan,
  },
  {
    name: "undo",
    about: "revert gitguard's last change",
    flags: [{ spec: "--discard", about: "forget that change instead, to reach the one before" }, ...WRITES],
    examples: ["undo --dry-run", "undo"],
    load: async () => (await import("./commands/undo.ts")).undo,
  },
  {
    name: "completion",
    args: "<shell>",
    about: "print completions for bash, zsh or fish",
    completes: SHELLS,
    examples: ["completion fish > ~/.config/fish/completions/gitguard.fish"],
    load: async () => (await import("./commands/completion.ts")).completion,
  },
  {
    name: "hook",
    args: "<name> [args...]",
    about: "run one guard: the entry point for hook managers",
    completes: HOOK_NAMES,
    examples: ['hook pre-push "$@"'],
    load: async () => (await import("./commands/hook.ts")).hook,
  },
];

export const ROOT: Definition = {
  name: "gitguard",
  about: "Says who your next commit is by and why, and blocks the push that would land on the wrong branch.",
  examples: ["whoami", "profile add corp ~/corp-repo", "install-hook"],
  flags: GLOBAL_FLAGS,
  commands: COMMANDS,
  load: async () => (await import("./commands/status.ts")).status,
};
