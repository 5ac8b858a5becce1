import { Failure } from "../base/failure.ts";
import { location, physical } from "../base/paths.ts";
import { shellCommand, shellPath } from "../base/text.ts";
import type { Plan } from "../changes/plan.ts";
import { removeKey, setValue } from "../config/edit.ts";
import { isRemoteUrlKey } from "../config/keys.ts";
import { type Include, type Resolution, requireReadable } from "../config/model.ts";
import { resolve, resolveFile, resolveGlobal } from "../config/resolve.ts";
import { adopt, findAdoptable, handBack } from "./adoption.ts";
import { type Fields, requireOneLine, requireProfileName, type Setting, settingsFor } from "./fields.ts";
import { placeRule, removeIncludes } from "./placement.ts";
import { describeRule, type Rule, ruleOf, sameRule } from "./rules.ts";
import {
  includesOf,
  noSuchProfile,
  PROFILE_KEY,
  type Profile,
  profileAt,
  profileFile,
  profileNames,
  readProfile,
} from "./store.ts";

export interface ProfileRequest {
  name: string;
  fields: Fields;
  add: Rule[];
  drop?: Rule[];
  adopt?: boolean;
}

function checkRule(config: Resolution, name: string, rule: Rule): void {
  const { machine } = config;
  const shown = requireOneLine(`the ${rule.kind}`, describeRule(machine, rule));
  if (rule.kind === "folder" && machine.fs.stat(rule.place).kind === "file")
    throw new Failure("usage", `${shown} is a file, not a folder.`);
  const owners = config.includes
    .filter((include) => sameRule(ruleOf(config, include), rule))
    .map(({ path }) => profileAt(machine, path));
  const owner = owners.find((other) => other !== null && other !== name);
  if (!owner) return;
  const command = `${shellCommand("gitguard", "profile", "edit", owner)} --drop-${rule.kind === "folder" ? "dir" : "remote"} ${shellPath(shown)}`;
  throw new Failure("refused", `${shown} already belongs to the profile ${owner}.`, {
    remedies: [{ label: "Free it first", command }],
  });
}

/** The first hasconfig include makes Git die wherever any includeIf pulls in a remote URL. */
function checkRemoteRulesAreSafe(config: Resolution): void {
  const conditional = config.includes.filter(({ condition }) => condition !== null);
  const url = conditional
    .flatMap(({ path }) => resolveFile(config, path).entries)
    .find(({ key }) => isRemoteUrlKey(key));
  if (!url) return;
  throw new Failure(
    "refused",
    `a remote rule would stop Git from running, because of ${url.key} at ${location(config.machine, url)}.`,
    {
      details: [
        "Beside a hasconfig rule, Git forbids remote URLs in files that includeIf pulls in. Move that line, or use a folder.",
      ],
      file: url.file,
      line: url.line,
    },
  );
}

function dropIncludes(plan: Plan, config: Resolution, profile: Profile, includes: Include[]): void {
  removeIncludes(
    plan,
    includes.filter((include) => !handBack(plan, profile, include, ruleOf(config, include))),
  );
}

function dropRule(plan: Plan, name: string, rule: Rule): void {
  const config = resolveGlobal(plan.machine);
  const isIt = (other: Rule | null): boolean =>
    sameRule(other, rule) || (other?.kind === "folder" && physical(plan.machine, other.place) === rule.place);
  dropIncludes(
    plan,
    config,
    readProfile(config, name),
    includesOf(config, name).filter((include) => isIt(ruleOf(config, include))),
  );
}

function writeSettings(plan: Plan, file: string, settings: Setting[]): void {
  // A new profile is a file of our own: if it is edited later, undo refuses rather than leave half of it.
  if (plan.state(file).kind === "absent") plan.write(file, "");
  for (const [key, value] of settings)
    plan.editConfig(file, (text) => (value === null ? removeKey(text, key) : setValue(text, key, value)));
}

/** Creates or changes a profile. Its file is planned first, so that no include ever points at nothing. */
export function saveProfile(plan: Plan, { name, fields, add, drop = [], adopt: adopting }: ProfileRequest): Profile {
  const { machine } = plan;
  const config = requireReadable(resolveGlobal(machine));
  const file = profileFile(machine, requireProfileName(name));
  const twin = profileNames(machine).find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
  if (twin)
    throw new Failure(
      "usage",
      `there is already a profile named "${twin}". Names must differ by more than letter case.`,
    );
  for (const rule of add) checkRule(config, name, rule);

  writeSettings(plan, file, [...settingsFor(machine, fields), [PROFILE_KEY, name]]);
  const adoptable = adopting ? findAdoptable(config, add) : null;
  if (adoptable?.exact) adopt(plan, file, adoptable);
  for (const rule of drop) dropRule(plan, name, rule);
  const kept = readProfile(resolveGlobal(machine), name).rules;
  for (const rule of [...kept, ...add]) placeRule(plan, name, rule);

  const after = resolveGlobal(machine);
  if (add.some(({ kind }) => kind === "remote")) checkRemoteRulesAreSafe(after);
  return readProfile(requireReadable(after), name);
}

/** Also unpins the current repository. The includes go first, so that none ever points at nothing. */
export function removeProfile(plan: Plan, name: string): void {
  const config = requireReadable(resolve(plan.machine));
  const includes = includesOf(config, name);
  if (includes.length === 0 && !profileNames(plan.machine).includes(name)) throw noSuchProfile(plan.machine, name);
  const profile = readProfile(config, name);
  dropIncludes(plan, config, profile, includes);
  plan.remove(profile.file);
}
