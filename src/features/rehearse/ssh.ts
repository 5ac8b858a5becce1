import type { Env } from "#core/base/host.ts";
import { findTool, joinPath } from "#core/base/programs.ts";
import { shellWord } from "#core/base/text.ts";
import type { RemoteUrl } from "#core/git/url.ts";
import { sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { parseSshCommand } from "#model/account/ssh-command.ts";
import { sshDestination } from "#model/account/ssh-settings.ts";
import type { Attempt, Stage } from "./stage.ts";

/**
 * With these options, ssh accepts no new host key and leaves nothing behind.
 * The first value of an option wins, so these have to come first.
 */
const LEAVE_NO_TRACE = [
  "StrictHostKeyChecking=yes",
  "UpdateHostKeys=no",
  "CheckHostIP=no",
  "AddKeysToAgent=no",
  "ControlMaster=no",
];
/** With nobody to ask, ssh would send an empty password, and the server would count it as a wrong one. */
const NO_PASSWORDS = ["PasswordAuthentication=no", "KbdInteractiveAuthentication=no"];

/** With this option, ssh says whether the server has let it in, and with which key. */
const TELL_PROGRESS = "-o LogLevel=DEBUG1";
export const SSH_PROGRESS = /^(debug\d: |OpenSSH_|Authenticated (to|using) |Transferred: |Bytes per second: ).*\n?/gm;

/** The greetings, in order, of GitHub, sourcehut, Gitea and Forgejo; GitLab; gitolite; and Bitbucket Server. */
const GREETINGS = [
  /^Hi (?:there, )?(\S+)!/m,
  /^Welcome to GitLab, @?(.+)!/m,
  /^hello (\S+), this is/m,
  /logged in as (\S+?)\.?$/m,
];

/** Runs a command line as Git runs core.sshCommand, under the same time limit. */
function runLine(stage: Stage, line: string, args: string[], env: Env): Promise<Attempt> {
  return stage.git({ args: ["gitguard-ssh", ...args], env, settings: [["alias.gitguard-ssh", `!${line}`]] });
}

/** The user's ssh command, made to leave no trace. */
interface CarefulSsh {
  line: string;
  env: Env;
}

/** ssh passes none of its options on to a jump host. It starts that second ssh through $SHELL. */
function carefulJumps(stage: Stage, options: string): Env {
  const shell = stage.writeScript("shell", [
    'case $2 in "exec "*"ssh "*"-W "*)',
    `  set -- "$1" "\${2%%ssh *}ssh ${options} \${2#*ssh }" ;;`,
    "esac",
    `exec ${shellWord(stage.config.machine.env.SHELL || "/bin/sh")} "$@"`,
  ]);
  return { SHELL: shell };
}

/** A wrapper may put options of its own before ours, so it finds an ssh on PATH that puts ours before those. */
function carefulSshOnPath(stage: Stage, options: string): Env {
  const { machine } = stage.config;
  // The real ssh may be a wrapper too, and must not find ours again. On Windows, sh spells PATH in its own way.
  const restorePath = machine.system.hasDrives ? [] : [`PATH=${shellWord(machine.env.PATH ?? "")}`];
  const ssh = machine.system.hasDrives ? (findTool(machine, "ssh") ?? "false") : "ssh";
  stage.makeFolder("bin");
  stage.writeScript("bin/ssh", [...restorePath, `exec ${shellWord(ssh)} ${options} "$@"`]);
  return { PATH: joinPath(machine, stage.path("bin"), machine.env.PATH) };
}

export async function carefulSsh(stage: Stage, url: RemoteUrl): Promise<CarefulSsh> {
  const { machine } = stage.config;
  const wanted = [...LEAVE_NO_TRACE, ...(stage.audience.isInteractive ? [] : NO_PASSWORDS)];
  const options = wanted.map((option) => `-o ${option}`).join(" ");
  const { text } = sshCommandInEffect(stage.config);
  const jumps = carefulJumps(stage, options);
  const plain = parseSshCommand(machine, text);
  if (plain) {
    const line = `${plain.start} ${options} ${TELL_PROGRESS} ${plain.rest}`;
    return { line, env: { ...jumps, GIT_SSH_COMMAND: line } };
  }
  // As Git does, find out with -G whether a wrapper takes OpenSSH's options.
  const env = { ...jumps, ...carefulSshOnPath(stage, options) };
  const { stdout } = await runLine(stage, text, ["-G", ...(sshDestination(url) ?? ["host"])], env);
  if (!/^stricthostkeychecking /m.test(stdout)) return { line: text, env };
  const line = `${text} ${options} ${TELL_PROGRESS}`;
  return { line, env: { ...env, GIT_SSH_COMMAND: line } };
}

/** A push does not say whose key it used, but a forge greets whoever asks it for a shell. */
export async function greetedAccount(stage: Stage, ssh: CarefulSsh, url: RemoteUrl): Promise<string | null> {
  const destination = sshDestination(url);
  if (!destination) return null;
  // A passphrase that has been typed once is not asked for again.
  const env = { ...ssh.env, SSH_ASKPASS: "false", SSH_ASKPASS_REQUIRE: "force" };
  const { stdout, stderr } = await runLine(stage, ssh.line, ["-T", ...destination], env);
  const said = `${stdout}\n${stderr}`.replaceAll("\r", "");
  return GREETINGS.map((greeting) => greeting.exec(said)?.[1]).find(Boolean) ?? null;
}
