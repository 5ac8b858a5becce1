import { tilde } from "#core/base/paths.ts";
import type { Plan } from "#core/changes/plan.ts";
import { includeLines, insertLines } from "#core/config/edit.ts";
import { type Include, type Resolution, requireRepository, winner } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { localConfigFile } from "#core/git/repository.ts";
import { activeProfile, isPinned } from "../emails/expected.ts";
import { hasOwnChoice, submodulesOf } from "../emails/submodules.ts";
import { removeIncludes } from "../rules/move-includes.ts";
import { profileAt, profileFile, profileIncludedBy, requireProfile } from "./store.ts";

function pins(config: Resolution): Include[] {
  const local = config.includes.filter(({ entry }) => entry.scope === "local");
  return local.filter((include) => profileIncludedBy(config.machine, include) !== null);
}

/** Includes the profile at the end of the repository's config, where it beats every rule and any older local value. */
export function pinProfile(plan: Plan, name: string | null, config = resolve(plan.machine)): void {
  const pinOf = (somewhere: Resolution): string | null => (isPinned(somewhere) ? activeProfile(somewhere) : null);
  // A submodule follows the pin, unless the user has chosen otherwise for it.
  const followsThePin = (inner: Resolution): boolean => {
    const ownPin = pinOf(inner);
    if (ownPin !== null) return ownPin === pinOf(config);
    return !hasOwnChoice(inner);
  };
  for (const inner of submodulesOf(config)) if (followsThePin(inner)) pinProfile(plan, name, inner);
  const repository = requireRepository(config);
  const profile = name === null ? null : requireProfile(config, name);
  const local = { entries: config.entries.filter(({ scope }) => scope === "local") };
  const [pin, ...others] = pins(config);
  const settled = pin && others.length === 0 && profileAt(plan.machine, pin.path) === name;
  if (settled && ["user.email", "user.name"].every((key) => winner(local, key)?.via.includes(pin) ?? true)) return;
  removeIncludes(plan, pins(config));
  if (!profile) return;
  const lines = includeLines(null, tilde(plan.machine, profileFile(plan.machine, profile.name)));
  plan.editConfig(localConfigFile(repository), (text) => insertLines(text, text.length, lines));
}
