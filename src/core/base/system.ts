import { isatty } from "node:tty";

export type Env = Readonly<Record<string, string | undefined>>;

/** All that differs between Linux, macOS and Windows. No other file asks which of them this is. */
export interface System {
  /** Paths may start with a drive or a share, and may hold backslashes. Windows also drops "a/.." from a path unseen. */
  hasDrives: boolean;
  foldsCase: boolean;
  /** The character between the folders of PATH and of GIT_CEILING_DIRECTORIES. */
  listSeparator: ":" | ";";
  /** The variables, under the names by which they are looked up. */
  variables(env: Env): Env;

  hasRunBit: boolean;
  /** What `stat` reports for a file that was given this mode. */
  storedMode(mode: number): number;
  /** Whether gitguard may make symlinks. On Windows that takes a privilege which most accounts lack. */
  makesSymlinks: boolean;

  /** The ending of a file that starts without a shell. */
  programEnding: "" | ".exe";
  /** Git brings its own sh, ssh and gpg, and puts their folders before PATH. Its shell has its own root folder. */
  gitBringsTools: boolean;
  /** Where a process's command line and children can be read. ps loses the borders between arguments. */
  processes: "proc or ps" | "not readable";
  /** A console there needs Node's own conversion from UTF-8, and Node writes to it some time later. */
  hasWindowsConsole: boolean;
  /** Windows' ssh-agent listens on a pipe of a fixed name, so it needs no SSH_AUTH_SOCK. */
  agentNeedsSocket: boolean;

  /** The variable that Node reads for the temporary folder. */
  tempVariable: string;
  netrcNames: string[];
  /** Git for Windows takes %APPDATA%/Git/config in place of ~/.config/git/config, if it exists. */
  readsAppData: boolean;
  /** Apple's Git reads one more config file before the system's. */
  mayHaveAppleGit: boolean;
}

const LINUX: System = {
  hasDrives: false,
  foldsCase: false,
  listSeparator: ":",
  variables: (env) => env,
  hasRunBit: true,
  storedMode: (mode) => mode,
  makesSymlinks: true,
  programEnding: "",
  gitBringsTools: false,
  processes: "proc or ps",
  hasWindowsConsole: false,
  agentNeedsSocket: true,
  tempVariable: "TMPDIR",
  netrcNames: [".netrc"],
  readsAppData: false,
  mayHaveAppleGit: false,
};

const MACOS: System = { ...LINUX, foldsCase: true, mayHaveAppleGit: true };

const WINDOWS: System = {
  hasDrives: true,
  foldsCase: true,
  listSeparator: ";",
  // Windows ignores the case of these names, and usually spells PATH as "Path". A plain copy of process.env does not.
  variables: (env) => Object.fromEntries(Object.entries(env).map(([name, value]) => [name.toUpperCase(), value])),
  hasRunBit: false,
  // libuv keeps only the read-only attribute.
  storedMode: (mode) => (mode & 0o200 ? 0o666 : 0o444),
  makesSymlinks: false,
  programEnding: ".exe",
  gitBringsTools: true,
  // A hook runs in Git's own sh, which does not keep the chain of Windows processes that leads up to Git.
  processes: "not readable",
  hasWindowsConsole: true,
  agentNeedsSocket: false,
  tempVariable: "TEMP",
  netrcNames: [".netrc", "_netrc"],
  readsAppData: true,
  mayHaveAppleGit: false,
};

export function systemOf(platform: NodeJS.Platform): System {
  if (platform === "win32") return WINDOWS;
  return platform === "darwin" ? MACOS : LINUX;
}

export const THIS_SYSTEM = systemOf(process.platform);

/**
 * The value for Node's `windowsHide`. A hidden child gets a console of its own, where nobody sees ssh ask for a passphrase.
 * Under a GUI client there is no console to share, and a child that is not hidden would flash a window.
 */
export const hidesChildConsole = (): boolean => !isatty(2);
