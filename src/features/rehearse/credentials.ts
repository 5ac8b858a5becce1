import { shellWord } from "#core/base/text.ts";
import type { Entry } from "#core/config/model.ts";
import { helperCommand } from "#model/account/https-choice.ts";
import type { Stage, StagedSetting } from "./stage.ts";

const NOTES = "credentials";
const HELPER_KEY = /^credential\.(.*\.)?helper$/s;

const helpersOf = ({ config }: Stage): Entry[] => config.entries.filter(({ key }) => HELPER_KEY.test(key));

/**
 * Wraps a helper so that it only answers "get", and notes whether it has answered, and for whom.
 * Git's own matching of URLs still picks among the helpers.
 */
function askingOnly(value: string, position: number, notes: string): string {
  const ask = `answer=$(sh -c ${shellWord(`${helperCommand(value)} get`)}) || echo broken=${position} >>${notes}`;
  const tell = `printf '%s\\n' "$answer"`;
  const note = `${tell} | sed -n -e '/^username=/p' -e 's/^password=.*/helper=${position}/p' >>${notes}`;
  return `!f() { test "$1" = get || return 0; ${ask}; ${note}; ${tell}; }; f`;
}

/**
 * After any request, Git tells every helper to store or to erase the credential. So each is listed again in a form that
 * only answers. One more comes last, and notes what it is told, less the password.
 */
function listedAgain(stage: Stage, helpers: Entry[]): StagedSetting[] {
  const notes = shellWord(stage.path(NOTES));
  const witness = `!f() { { echo "action=$1"; grep ^username=; } >>${notes}; true; }; f`;
  return [
    ["credential.helper", ""],
    ...helpers.map(({ key, value }, i): StagedSetting => [key, value ? askingOnly(value, i, notes) : ""]),
    ["credential.helper", witness],
  ];
}

export const readOnlyCredentials = (stage: Stage): StagedSetting[] => listedAgain(stage, helpersOf(stage));
export const noCredentials = (stage: Stage): StagedSetting[] => listedAgain(stage, []);

export interface CredentialUse {
  /** No helper had an answer. */
  wasUnanswered: boolean;
  /** The server turned the answer down. */
  wasRejected: boolean;
  /** The helper that gave a password. */
  helper: Entry | null;
  /** The first helper that ended in an error. */
  brokenHelper: Entry | null;
  username: string | null;
}

export function credentialUse(stage: Stage): CredentialUse {
  const notes = stage.take(NOTES) ?? "";
  const helperIn = (note: RegExp): Entry | null => helpersOf(stage)[Number(note.exec(notes)?.[1])] ?? null;
  return {
    wasUnanswered: notes.includes("action=get\n"),
    wasRejected: notes.includes("action=erase\n"),
    helper: helperIn(/^helper=(\d+)/m),
    brokenHelper: helperIn(/^broken=(\d+)/m),
    username: [...notes.matchAll(/^username=(.+)/gm)].at(-1)?.[1] ?? null,
  };
}
