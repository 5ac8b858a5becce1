import { Failure } from "#core/base/failure.ts";
import { dirname, location, physical } from "#core/base/paths.ts";
import { findProgram } from "#core/base/programs.ts";
import { remedy } from "#core/base/remedy.ts";
import { removeMachineFileIfEmpty } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { addValue, removeKey, setValue } from "#core/config/edit.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { entriesFor, type Include, type Resolution, requireReadable } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { type Account, withAccount, withoutAccount } from "#model/account/accounts.ts";
import { sameEmail } from "#model/identity/email.ts";
import { FORMER_EMAIL_KEY } from "#model/identity/source.ts";
import { isRetired, RETIRED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { urlBarringRemoteRules } from "../emails/own-emails.ts";
import { removeIncludes } from "../rules/move-includes.ts";
import { placeRule, reserveSection, reviseFollowers } from "../rules/placement.ts";
import { refuseSpills, type Spill, watchReach } from "../rules/reach.ts";
import { describeRule, type Rule, ruleOf, sameRule } from "../rules/rules.ts";
import { adoptedSource, retarget, wasAdopted } from "./adoption.ts";
import { signersFileOf, trustOwnKey } from "./allowed-signers.ts";
import { type Fields, requireOneLine, requireProfileName, type Setting, settingsFor } from "./fields.ts";
import { followSource, GIVEN_KEY, isGiven } from "./following.ts";
import { keepSettings, keptFiles } from "./kept-settings.ts";
import { sshKeySetting } from "./ssh-key.ts";
import {
  emailOf,
  findProfile,
  includesOf,
  noSuchProfile,
  ownSettingsFile,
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
  /** The file of the hand-written rule to follow. */
  source?: string;
  accounts?: Account[];
  /** The hosts whose accounts go. */
  dropAccounts?: string[];
  formerEmails?: string[];
  /** Settings to write as they are, where no field would give exactly those. */
  settings?: Setting[];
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
  const drop = rule.kind === "folder" ? ["--drop-dir", { path: rule.place }] : ["--drop-remote", rule.place];
  throw new Failure("refused", `${shown} already belongs to the profile ${owner}.`, {
    remedies: [remedy("Free it first", ["gitguard", "profile", "edit", owner, ...drop])],
  });
}

function checkRemoteRulesAreSafe(config: Resolution): void {
  const url = urlBarringRemoteRules(config);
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
  const adopted = includes.filter((include) => wasAdopted(config, profile, include));
  for (const include of adopted) retarget(plan, include, adoptedSource(config, profile)?.path ?? "");
  removeIncludes(
    plan,
    includes.filter((include) => !adopted.includes(include)),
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

/** Commits under an email that the profile no longer has are still the user's. */
function recordFormerEmails(plan: Plan, profile: Profile, emails: string[]): void {
  const known = [emailOf(profile), ...entriesFor(profile, FORMER_EMAIL_KEY).map(({ value }) => value)];
  for (const email of new Set(emails)) {
    if (email && !known.some((other) => sameEmail(other ?? "", email)))
      plan.editConfig(profile.file, (text) => addValue(text, FORMER_EMAIL_KEY, email));
  }
}

/**
 * Records that the user chose these values, so that `doctor` does not take them for copies. An email can be a copy only
 * beside a hand-written rule.
 */
function recordGiven(plan: Plan, config: Resolution, profile: Profile, { name, email }: Fields): void {
  const hasSource = profile.source !== null || adoptedSource(config, profile) !== null;
  const keys = [...(name ? ["user.name"] : []), ...(email && hasSource ? ["user.email"] : [])];
  for (const key of keys)
    if (!isGiven(profile, key)) plan.editConfig(profile.file, (text) => addValue(text, GIVEN_KEY, key));
}

function saveAccounts(plan: Plan, file: string, accounts: Account[], dropped: string[]): void {
  for (const host of dropped) plan.editConfig(file, (text) => withoutAccount(text, host));
  for (const account of accounts) {
    // The helper is a line for sh, in whose PATH a drive letter would end the folder's name.
    const gh = plan.real.system.hasDrives ? null : findProgram(plan.real, "gh");
    plan.editConfig(file, (text) => withAccount(text, account, gh && dirname(gh)));
    // `gh auth setup-git` and the default account's username have to land above the rules.
    plan.editConfig(globalFileToWrite(plan.machine), (text) =>
      reserveSection(text, "credential", `https://${account.host}`),
    );
  }
}

/** Creates or changes a profile. Its file is planned first, so that no include ever points at nothing. */
export function saveProfile(plan: Plan, request: ProfileRequest): Profile {
  const { name, fields, add, drop = [] } = request;
  const { machine } = plan;
  const config = requireReadable(resolveGlobal(machine));
  const current = (): Profile => readProfile(requireReadable(resolveGlobal(machine)), name);
  requireProfileName(name);
  const twin = profileNames(machine).find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
  if (twin)
    throw new Failure(
      "usage",
      `there is already a profile named "${twin}". Names must differ by more than letter case.`,
    );
  if (fields.email && isRetired(config, fields.email))
    throw new Failure("usage", `${fields.email} is retired by ${RETIRED_EMAIL_KEY}, so no profile can have it.`);
  for (const rule of add) checkRule(config, name, rule);

  const old = findProfile(config, name);
  const source = request.source ?? old?.source;
  const main = profileFile(machine, name);
  const file = source ? ownSettingsFile(machine, name) : (old?.file ?? main);
  const rules = [...(old?.rules ?? []), ...add];
  const spills = watchReach(plan, { files: [main, file], rules });
  if (source) followSource(plan, config, name, source);
  const sshSettings = fields.sshKey === undefined ? [] : [sshKeySetting(plan, config, file, rules, fields.sshKey)];
  writeSettings(plan, file, [
    ...settingsFor(machine, fields),
    ...sshSettings,
    ...(request.settings ?? []),
    [PROFILE_KEY, name],
  ]);
  const withSettings = requireReadable(resolveGlobal(machine));
  recordGiven(plan, withSettings, readProfile(withSettings, name), fields);
  for (const rule of drop) dropRule(plan, name, rule);
  for (const rule of [...current().rules, ...add]) placeRule(plan, name, rule);
  reviseFollowers(plan);
  removeMachineFileIfEmpty(plan);
  const formerEmail = fields.email === undefined ? null : old && emailOf(old);
  const formerEmails = [...(request.formerEmails ?? []), ...(formerEmail ? [formerEmail] : [])];
  if (formerEmails.length > 0) recordFormerEmails(plan, current(), formerEmails);

  saveAccounts(plan, file, request.accounts ?? [], request.dropAccounts ?? []);
  if (fields.signingKey !== undefined || fields.email !== undefined) trustOwnKey(plan, current());

  if (add.some(({ kind }) => kind === "remote")) checkRemoteRulesAreSafe(resolveGlobal(machine));
  keepSettings(plan, file, []);
  const spilt = spills();
  if (spilt.length > 0) {
    keepSettings(plan, file, spilt);
    const comesFromKeptFile = ({ after }: Spill): boolean => {
      const includeEntries = after?.via.map(({ entry }) => entry) ?? [];
      return keptFiles(machine, includeEntries).length > 0;
    };
    const remaining = spills().filter((spill) => !comesFromKeptFile(spill));
    refuseSpills(machine, remaining);
  }
  return current();
}

/** Removes a profile, and unpins the current repository. The includes go first, so that none ever points at nothing. */
export function removeProfile(plan: Plan, name: string): void {
  const config = requireReadable(resolve(plan.machine));
  const includes = includesOf(config, name);
  if (includes.length === 0 && !profileNames(plan.machine).includes(name)) throw noSuchProfile(plan.machine, name);
  const profile = readProfile(config, name);
  dropIncludes(plan, config, profile, includes);
  removeMachineFileIfEmpty(plan);
  const main = profileFile(plan.machine, name);
  const made = [main, profile.file, signersFileOf(main), ...keptFiles(plan.machine, profile.entries)];
  for (const file of made) plan.remove(file);
}
