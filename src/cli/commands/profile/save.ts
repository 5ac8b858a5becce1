import { Failure } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Plan } from "#core/changes/plan.ts";
import { ConfigFiles } from "#core/config/files.ts";
import { describeInclude, type Resolution, requireReadable } from "#core/config/model.ts";
import { NEW_CLONE, resolve, resolveGlobal, resolveNewClone } from "#core/config/resolve.ts";
import { profileEffect } from "#features/checks/identity/profile-effect.ts";
import { missedRules } from "#features/checks/includes/missed-rules.ts";
import { guardState } from "#features/checks/inspect.ts";
import { guardsNewClones } from "#features/hooks/install-global.ts";
import { hookStatuses } from "#features/hooks/status.ts";
import { ruleForProject } from "#features/scan/project-rule.ts";
import { parseAccount, requireHost } from "#model/account/accounts.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { breachOf, describeBreach, emailLimits } from "#model/policy/email-limits.ts";
import { realRepositories } from "#model/profiles/rules/reach.ts";
import { remotesMeantBy } from "#model/profiles/rules/remotes.ts";
import { describeRule, folderRule, type Rule } from "#model/profiles/rules/rules.ts";
import { type Place, resolveAt } from "#model/profiles/rules/sample-places.ts";
import {
  type Fields,
  fieldsOf,
  requireEmail,
  requireNewProfileName,
  requirePersonName,
  requireProfileName,
  settingsFor,
} from "#model/profiles/stored/fields.ts";
import { type Followable, findFollowable, startingFields, withoutRepeats } from "#model/profiles/stored/following.ts";
import { pinProfile } from "#model/profiles/stored/pin.ts";
import { type ProfileRequest, saveProfile } from "#model/profiles/stored/save.ts";
import { emailOf, findProfile, type Profile, profileNames, requireProfile } from "#model/profiles/stored/store.ts";
import { openRepo, type Repo } from "#model/repo/repo.ts";
import { type ContextOf, defineCommand, type Flags, WRITE_FLAGS } from "../../command.ts";
import type { Context, ExitCode } from "../../context.ts";
import { closeChange, makeChange } from "../../shared/change.ts";
import { askText, askYesNo, canAsk } from "../../shared/prompts.ts";
import { printProfile, profileJson } from "./show.ts";

const FIELD_FLAGS = {
  email: { value: "email", about: "the email on commits" },
  name: { value: "name", about: "the name on commits" },
  remote: { value: "host/path", about: "apply to clones of this host, owner or group (repeatable)", repeatable: true },
  sshKey: { value: "file", about: "connect with this key" },
  signingKey: { value: "key", about: "sign commits with this SSH key file or GPG key id" },
  account: { value: "login@host", about: "use this HTTPS account on that host (repeatable)", repeatable: true },
  gh: { about: "take the token of each --account from gh" },
} satisfies Flags;

const DROP_FLAGS = {
  dropDir: { value: "dir", about: "stop applying to this folder (repeatable)", repeatable: true },
  dropRemote: { value: "host/path", about: "stop applying to this remote (repeatable)", repeatable: true },
  dropAccount: { value: "host", about: "forget the account on this host (repeatable)", repeatable: true },
} satisfies Flags;

function rulesFrom({ machine }: Context, folders: string[] = [], remotes: string[] = []): Rule[] {
  if (folders.includes("")) throw new Failure("usage", 'a folder\'s name is empty. For the current folder, write ".".');
  return [
    ...folders.map((folder) => folderRule(machine, folder)),
    ...remotes.flatMap(remotesMeantBy).map((place): Rule => ({ kind: "remote", place })),
  ];
}

function requestFrom(context: ContextOf<typeof FIELD_FLAGS & typeof DROP_FLAGS>): ProfileRequest {
  const [name = "", ...folders] = context.args;
  const { options, machine } = context;
  const fields: Fields = {
    name: options.name,
    email: options.email,
    sshKey: options.sshKey,
    signingKey: options.signingKey,
  };
  // This call throws if a field is not valid.
  settingsFor(machine, fields);
  if (options.gh && !options.account) throw new Failure("usage", "--gh goes with --account <login>@<host>.");
  return {
    name: requireProfileName(name),
    fields,
    add: rulesFrom(context, folders, options.remote),
    drop: rulesFrom(context, options.dropDir, options.dropRemote),
    accounts: options.account?.map((typed) => parseAccount(typed, options.gh === true)),
    dropAccounts: options.dropAccount?.map((typed) => requireHost(typed.slice(typed.lastIndexOf("@") + 1))),
  };
}

/** A profile chooses the email, but only the guards hold a commit to it. */
function guardsToSuggest({ machine }: Context, profile: Profile): Remedy | null {
  const files = new ConfigFiles(machine);
  const folders = profile.rules.filter(({ kind }) => kind === "folder").map(({ place }) => place);
  const isUnguarded = (place: Place): boolean => {
    const config = resolveAt(machine, files, place);
    return Boolean(config.repository?.workTree) && guardState(hookStatuses(config)) === "off";
  };
  const unguarded = folders.filter((folder) => realRepositories(machine, folder).some(isUnguarded));
  if (unguarded.length > 0)
    return remedy("The guards are off there. Turn them on", [
      "gitguard",
      "scan",
      ...unguarded.map((path) => ({ path })),
      "--install-hooks",
    ]);
  return guardsNewClones(resolveGlobal(machine, files))
    ? null
    : remedy("The guards are off for new clones. Turn them on", "gitguard install-hook --global");
}

/** A repository's own email beats any rule, and some remotes can have no rule. A pin settles both. */
function saveForHere(plan: Plan, request: ProfileRequest): Profile {
  const profile = saveProfile(plan, request);
  const config = resolve(plan.machine);
  if (configuredIdentity(config).committer.email.value !== emailOf(profile)) pinProfile(plan, profile.name, config);
  return profile;
}

/** Returns the check of an email that is typed for this repository. */
function requireAllowedEmail({ config, machine }: Repo): (email: string) => void {
  return (email) => {
    const breach = breachOf(emailLimits(config), requireEmail(email));
    if (breach) throw new Failure("usage", `${email} will not do here: ${describeBreach(machine, breach)}.`);
  };
}

async function save(context: Context, request: ProfileRequest, write = saveProfile): Promise<ExitCode> {
  const isNew = !profileNames(context.machine).includes(request.name);
  const outcome = await makeChange(context, { build: (plan) => write(plan, request), finishByHand: true });
  const profile = outcome.result;
  return closeChange(context, outcome, {
    unchanged: `The profile ${profile.name} is already so. Nothing was changed.`,
    done: () => {
      printProfile(context, profile);
      const next = isNew ? guardsToSuggest(context, profile) : null;
      if (next) {
        context.out.line();
        context.out.suggest(next);
      }
    },
    findings: context.options.dryRun ? [] : profileEffect(context.machine, profile),
    fields: { profile: profileJson(context, profile) },
  });
}

/** Off a terminal the answer is yes: following a rule changes nothing in its folder. */
async function offerToFollow(
  context: Context,
  config: Resolution,
  request: ProfileRequest,
): Promise<Followable | null> {
  const found = findFollowable(config, request.name, request.add);
  if (!found) return null;
  const { email } = fieldsOf(found);
  if (request.fields.email !== undefined) return found.exact && request.fields.email === email ? found : null;
  if (!canAsk(context)) return found;
  const rule = `${describeInclude(found.include)} (${location(context.machine, found.include)})`;
  context.out.line(`${rule} already gives this folder ${email}.`);
  return (await askYesNo(context, "Keep that rule as the source of the profile's settings?")) ? found : null;
}

function nameInEffect({ machine }: Context, rules: Rule[]): string | undefined {
  const folders = rules.filter(({ kind }) => kind === "folder");
  const configs = [...folders.map(({ place }) => resolveNewClone(machine, place)), resolve(machine)];
  const names = configs.map((config) => configuredIdentity(config).author.name);
  return names.find(({ entry }) => entry)?.value ?? machine.env.GIT_AUTHOR_NAME;
}

/** Explains why the user's own rule for one of these folders gives it no email. */
function brokenRulesFor({ machine }: Context, rules: Rule[]): string[] {
  const folders = rules.filter(({ kind }) => kind === "folder");
  return folders.flatMap(({ place }) => {
    const config = resolveNewClone(machine, place);
    const messages = missedRules(config).map((slip) => `${location(machine, slip)}: ${slip.message}`);
    // The messages speak of an imagined clone in that folder, so its name is taken out.
    return messages.map((message) => message.replaceAll(`/${NEW_CLONE}`, ""));
  });
}

/** Adds only what the profile would otherwise lack. `known` is what it has from the user's own files. */
async function completeFields(
  context: Context<{ here?: boolean }>,
  { fields, add }: ProfileRequest,
  known: Fields,
  checkEmail: (email: string) => void,
): Promise<Fields> {
  let name = fields.name ?? known.name ?? nameInEffect(context, add);
  let email = fields.email ?? known.email;
  // Whoever has an email is not asked to confirm the usual name.
  const asksName = fields.name === undefined && ((email === undefined && !context.options.here) || name === undefined);
  const slips = email === undefined ? brokenRulesFor(context, add) : [];
  if (canAsk(context)) {
    for (const slip of slips) context.out.line(slip);
    if (asksName)
      name = await askText(context, "Name on commits", (answer) => requirePersonName(context.machine, answer), name);
    email ??= await askText(context, "Email", checkEmail);
  }
  if (email === undefined)
    throw new Failure("usage", "the profile needs an email. Give it with --email <email>.", { details: slips });
  if (name === undefined)
    throw new Failure("usage", "the profile needs a name, and none is in effect. Give it with --name <name>.");
  const added = withoutRepeats({ name, email }, known);
  return { ...fields, name: fields.name ?? added.name, email: fields.email ?? added.email };
}

/** `add` may extend a profile, but a different email is more likely a slip of the name. */
function refuseToOverwrite(existing: Profile, { name, fields: { email } }: ProfileRequest): void {
  const current = fieldsOf(existing).email;
  if (email === undefined || current === undefined || email === current) return;
  throw new Failure("refused", `the profile ${name} already exists, with the email ${current}.`, {
    remedies: [remedy("Change its email", ["gitguard", "profile", "edit", name, "--email", email])],
  });
}

export const add = defineCommand({
  name: "add",
  args: "<name> [dir...]",
  about: "give folders or remotes their own identity",
  examples: ["profile add corp ~/corp-repo", "profile add oss --remote github.com/acme --email ada@example.org"],
  flags: {
    ...FIELD_FLAGS,
    here: { about: "apply to this repository and its owner's others, with an email that it allows" },
    ...WRITE_FLAGS,
  },
  async run(context) {
    const request = requestFrom(context);
    const config = requireReadable(resolveGlobal(context.machine));
    const repo = context.options.here ? openRepo(context.machine) : null;
    const checkEmail = repo ? requireAllowedEmail(repo) : requireEmail;
    if (request.fields.email) checkEmail(request.fields.email);
    const rule = repo && ruleForProject(repo);
    if (rule) request.add.push(rule);
    const existing = findProfile(config, request.name);
    if (existing) refuseToOverwrite(existing, request);
    else requireNewProfileName(request.name);
    const write = repo ? saveForHere : saveProfile;
    if (existing && fieldsOf(existing).email) return save(context, request, write);

    const followed = await offerToFollow(context, config, request);
    const known = startingFields(config, request.name, request.add, followed);
    const fields = await completeFields(context, request, known, checkEmail);
    return save(context, { ...request, fields, source: followed?.include.path }, write);
  },
});

export const edit = defineCommand({
  name: "edit",
  args: "<name> [dir...]",
  about: "change a profile, or add folders to it",
  completes: "profiles",
  examples: ["profile edit corp ~/clients --drop-dir ~/old", "profile edit corp --signing-key ''"],
  flags: { ...FIELD_FLAGS, ...DROP_FLAGS, ...WRITE_FLAGS },
  async run(context) {
    const { machine } = context;
    const request = requestFrom(context);
    const config = requireReadable(resolveGlobal(machine));
    const profile = requireProfile(config, request.name);
    // The file that it followed is gone, so a rule for one of its new folders takes that place.
    if (profile.source && !fieldsOf(profile).email)
      request.source = findFollowable(config, request.name, request.add)?.include.path;
    const dropped = request.drop ?? [];
    const changesRules = request.add.length + dropped.length > 0;
    const changesAccounts = request.accounts !== undefined || request.dropAccounts !== undefined;
    const changesFields = Object.values(request.fields).some((value) => value !== undefined);
    const hasNamedChange = changesRules || changesAccounts || changesFields;
    if (!hasNamedChange) {
      if (!canAsk(context))
        throw new Failure(
          "usage",
          "say what to change: a folder, or --email, --name, --remote, --ssh-key, --signing-key, --account or a --drop flag.",
        );
      const now = fieldsOf(profile);
      const name = await askText(context, "Name on commits", (answer) => requirePersonName(machine, answer), now.name);
      const email = await askText(context, "Email", requireEmail, now.email);
      request.fields = withoutRepeats({ name, email }, now);
    }
    for (const rule of dropped) {
      if (!profile.rules.some(({ place }) => place === rule.place))
        context.out.line(`The profile has no rule for ${describeRule(machine, rule)}.`);
    }
    return save(context, request);
  },
});
