import type { Env } from "#core/base/host.ts";
import { shellWord } from "#core/base/text.ts";
import type { Stage } from "./stage.ts";

const ASKED = "asked";

/** With nobody there, no program may ask anything. ssh and ssh-keygen get an askpass that only notes the question. */
export function withoutQuestions(stage: Stage): Env {
  if (stage.audience.isInteractive) return {};
  const { SSH_ASKPASS, SSH_ASKPASS_REQUIRE } = stage.config.machine.env;
  const silent = { GIT_TERMINAL_PROMPT: "0", GCM_INTERACTIVE: "never", GPG_TTY: undefined };
  // One that the user has asked for answers by itself, or in a window.
  if (SSH_ASKPASS && /^(force|prefer)$/.test(SSH_ASKPASS_REQUIRE ?? "")) return silent;
  const refuser = stage.writeScript("askpass", [`printf '%s' "$1" >${shellWord(stage.path(ASKED))}`, "exit 1"]);
  return { ...silent, SSH_ASKPASS: refuser, SSH_ASKPASS_REQUIRE: "force" };
}

/** Git falls back on the same askpass for a user name or a password. */
export function wantedPassphrase(stage: Stage): boolean {
  return /passphrase|\bPIN\b/i.test(stage.take(ASKED) ?? "");
}

export const PASSPHRASE_NEEDED = "a passphrase is needed. Run this on a terminal, or put the key in its agent";
