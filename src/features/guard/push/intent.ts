import { type Remedy, remedy } from "#core/base/remedy.ts";
import { hideSecrets, withoutCredentials } from "#core/base/secrets.ts";
import { operands } from "#core/base/shell.ts";
import { parseBoolean } from "#core/config/keys.ts";
import type { Resolution } from "#core/config/model.ts";
import { flagsToRepeat, hasFlag, lastFlag, type PushArguments } from "#model/remotes/flags.ts";
import { isMirror, pushUrls, type Remote } from "#model/repo/remotes.ts";
import type { PushRequest } from "./input.ts";

/** All that the user's push was, apart from its refspecs. Every push that is offered is built from it. */
export interface Intent {
  /** The remote as it was typed. A remote's name may lead to other URLs than the one URL that the user named. */
  remote: string;
  isNamedRemote: boolean;
  /** The URL that this push is for. */
  url: string;
  /** The settings to repeat with `git -c`. */
  settings: string[];
  flags: string[];
  /** Whether the command line could be read. If it could not, no flag counts as given. */
  areFlagsKnown: boolean;
  isDryRun: boolean;
  setsUpstream: boolean;
  /**
   * Whether a remedy may repeat the push. It may not under --atomic with several refs, because a remedy is for one ref,
   * nor if a flag's value was not read whole.
   */
  isRepeatable: boolean;
  /** Whether submodules are pushed too, or instead. */
  submodules: "too" | "instead" | null;
}

/** The settings that can change where a push goes, as whom, or what it takes along. Editors pass many others. */
const STEERS_A_PUSH = /^(remote|url|push|submodule|include|includeif)\.|^core\.sshcommand$/;

function typedSettings({ entries }: Resolution): string[] {
  return entries
    .filter(({ scope, via, key }) => scope === "command" && via.length === 0 && STEERS_A_PUSH.test(key))
    .map(({ key, value }) => (value === null ? key : `${key}=${value}`));
}

function submodulesOf({ entries }: Resolution, typed: PushArguments | null): Intent["submodules"] {
  const flag = lastFlag(typed, "recurse-submodules");
  const setting = entries.findLast(({ key }) => key === "push.recursesubmodules" || key === "submodule.recurse");
  const recursesAlways = setting?.key === "submodule.recurse" && parseBoolean(setting.value) === true;
  const configured = recursesAlways ? "on-demand" : setting?.value;
  const mode = flag ? flag.value : configured;
  if (mode === "only") return "instead";
  return mode === "on-demand" ? "too" : null;
}

export function intentOf(config: Resolution, remote: Remote, request: PushRequest): Intent {
  const { typed } = request;
  // Git runs the hook once for each URL, and tells it nothing of the others.
  const target = pushUrls(config, remote).length > 1 ? request.url : request.remote;
  const isNamedRemote = remote.name === target && remote.url.length > 0;
  // Git refuses refspecs for a remote that is set to mirror.
  const unmirror = isNamedRemote && isMirror(remote) ? [`remote.${remote.name}.mirror=false`] : [];
  const isIndivisible = hasFlag(typed, "atomic") && request.refs.length > 1;
  return {
    remote: withoutCredentials(target),
    isNamedRemote,
    url: withoutCredentials(request.url),
    settings: [...typedSettings(config), ...unmirror],
    flags: typed ? flagsToRepeat(typed) : [],
    areFlagsKnown: typed !== null,
    isDryRun: hasFlag(typed, "dry-run"),
    setsUpstream: hasFlag(typed, "set-upstream"),
    isRepeatable: !isIndivisible && !typed?.mayBeCutShort,
    submodules: submodulesOf(config, typed),
  };
}

/** How a push that is offered differs from the user's own. */
export interface Variation {
  /** The refspec to push. It is left out where the config chooses the refs, as in a plain push. */
  refspec?: string;
  /** The offered push goes to another branch than the user's did. */
  isElsewhere: boolean;
  settings?: string[];
  flags?: string[];
}

/** The one place that writes a `git push`. None is offered where the user's own cannot be repeated. */
export function pushRemedy(intent: Intent, label: string, variation: Variation): Remedy[] {
  const holdsSecret = [...intent.settings, ...intent.flags].some((word) => hideSecrets(word) !== word);
  if (holdsSecret || !intent.isRepeatable || intent.submodules === "instead") return [];
  const settings = [...intent.settings, ...(variation.settings ?? [])].flatMap((setting) => ["-c", setting]);
  // Git hands the refspec on to submodules, where another name would move another branch.
  const keepSubmodulesOut = variation.isElsewhere && intent.submodules ? ["--recurse-submodules=check"] : [];
  const dryRun = intent.isDryRun ? ["--dry-run"] : [];
  const flags = [...intent.flags, ...keepSubmodulesOut, ...dryRun, ...(variation.flags ?? [])];
  const refspecs = variation.refspec === undefined ? [] : [variation.refspec];
  const command = ["git", ...settings, "push", ...flags, ...operands(intent.remote, ...refspecs)];
  return [remedy(intent.areFlagsKnown ? label : `${label} (really pushes)`, command)];
}
