import { runTool } from "../base/programs.ts";
import { lines } from "../base/text.ts";
import type { Resolution } from "../config/model.ts";
import type { RemoteUrl } from "../git/url.ts";
import { sshCommandInEffect } from "./ssh-choice.ts";
import { parseSshCommand } from "./ssh-command.ts";
import { sshDestination } from "./ssh-settings.ts";

const TIME_LIMIT_SECONDS = 15;

/** No question, no new host key, and nothing left behind. */
const BATCH = [
  "BatchMode=yes",
  "StrictHostKeyChecking=yes",
  "UpdateHostKeys=no",
  "AddKeysToAgent=no",
  "ControlMaster=no",
  "ConnectTimeout=10",
];

/** GitHub, Gitea and sourcehut; GitLab; gitolite; Bitbucket Server. */
const GREETINGS = [
  /^Hi (?:there, )?(\S+)! You've successfully/m,
  /^Hi (\S+)!/m,
  /^Welcome to GitLab, @?(.+)!/m,
  /^hello (\S+), this is/m,
  /logged in as (\S+?)\.?$/m,
];

export type Verification = { account: string } | { account: null; why: string; isRefused: boolean };

/** Connects with the very command that Git would run, and reads the account from the server's greeting. */
export function verifySshAccount(config: Resolution, url: RemoteUrl): Verification {
  const { machine } = config;
  const unknown = (why: string, isRefused = false): Verification => ({ account: null, why, isRefused });
  const destination = sshDestination(url);
  if (!destination) return unknown(`"${url.host}" is no host name that ssh can be given`);
  const { text } = sshCommandInEffect(config);
  const [parsed, batch] = [parseSshCommand(machine, text), BATCH.map((option) => `-o ${option}`).join(" ")];
  // The first value of an option wins, so ours cannot go last in a command that sets its own.
  if (!parsed && /StrictHostKeyChecking/i.test(text))
    return unknown("the ssh command sets StrictHostKeyChecking, so it might accept an unknown host key");
  const command = parsed ? `${parsed.start} ${batch} ${parsed.rest}` : `${text} ${batch}`;
  const options = { input: "", timeout: TIME_LIMIT_SECONDS * 1000, env: { SSH_ASKPASS_REQUIRE: "never" } };
  const result = runTool(
    machine,
    "sh",
    ["-c", `${parsed ? "exec " : ""}${command} "$@"`, "ssh", "-T", ...destination],
    options,
  );
  if (!result) return unknown("there is no sh on PATH to run the ssh command with");
  const said = `${result.stdout}\n${result.stderr}`.replaceAll("\r", "");
  const account = GREETINGS.map((greeting) => greeting.exec(said)?.[1]).find(Boolean);
  if (account) return { account };
  if (result.timedOut) return unknown(`${url.host} gave no answer in ${TIME_LIMIT_SECONDS} seconds`, true);
  if (/Host key verification failed/.test(said))
    return unknown(
      `the host key of ${url.host} is unknown or has changed. Connect once yourself, and check its fingerprint`,
      true,
    );
  const last = lines(said).at(-1)?.replace(/\.$/, "");
  if (/^ssh: |Permission denied|not found|Connection (closed|reset)/m.test(said))
    return unknown(`ssh says: ${last}`, true);
  return unknown("the server let ssh in, but its greeting names no account");
}
