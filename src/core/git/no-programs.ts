import { lines } from "#core/base/text.ts";

const NO_PROGRAM = "/dev/null/none";

/**
 * A repository's config can name programs, and it may be a stranger's. These are all that Git's local commands start
 * when their output is a pipe and they are asked for no diff, checkout or editor.
 */
const SWITCHES = [
  // Whatever reads the index starts it, and so does any revision that starts with ":".
  "core.fsmonitor=",
  "core.hooksPath=/dev/null",
  "log.showSignature=false",
  // Sorting by signature starts one, too.
  ...["gpg", "gpg.x509", "gpg.ssh"].map((section) => `${section}.program=${NO_PROGRAM}`),
  `gpg.ssh.defaultKeyCommand=${NO_PROGRAM}`,
];

export const LIST_CONFIG_HOOKS = ["config", "--name-only", "--get-regexp", "^hook\\..*\\.event$"];

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** One setting in GIT_CONFIG_PARAMETERS. The form that every Git reads is cut at its first "=". */
export function configParameter(key: string, value: string): string {
  return key.includes("=") ? `${quoted(key)}=${quoted(value)}` : quoted(`${key}=${value}`);
}

/** Hooks in config run whatever core.hooksPath says, and Git 2.54 switches them off only by name. */
const hookSwitch = (eventKey: string): string => configParameter(eventKey.replace(/event$/, "enabled"), "false");

/**
 * A value for GIT_CONFIG_PARAMETERS, which Git hands on to the Gits that it starts. A -c option is read later, so a
 * caller can still name a program that the user chose. `configHooks` is the output of `LIST_CONFIG_HOOKS`.
 */
export function withoutPrograms(parameters: string | undefined, configHooks: string): string {
  return [parameters?.trim(), ...SWITCHES.map(quoted), ...lines(configHooks).map(hookSwitch)].filter(Boolean).join(" ");
}
