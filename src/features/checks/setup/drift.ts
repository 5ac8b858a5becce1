import { basename, location, tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { hideSecrets } from "#core/base/secrets.ts";
import { type Command, operands } from "#core/base/shell.ts";
import type { Plan } from "#core/changes/plan.ts";
import { addValue, removeKey, setValue } from "#core/config/edit.ts";
import { type Include, type Resolution, winner } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { FORMER_EMAIL_KEY } from "#model/identity/source.ts";
import { describeRule, type Rule, ruleOf, sameRule } from "#model/profiles/rules/rules.ts";
import { type Copy, copiedFields, hasDrifted, keptCopies, originOfName } from "#model/profiles/stored/copies.ts";
import { followSource, GIVEN_KEY } from "#model/profiles/stored/following.ts";
import {
  followingRules,
  includedSource,
  type Profile,
  readableProfiles,
  readProfile,
  sourceUnder,
} from "#model/profiles/stored/store.ts";
import { type Finding, finding } from "../finding.ts";
import type { MachineSubject } from "../subject.ts";

const ID = "profile-drift";

const configIn = (file: string, ...words: Command): Command => ["git", "config", "--file", { path: file }, ...words];

function describe({ machine }: Resolution, profile: Profile, { entry, source, current }: Copy): string {
  const yours = source ? `${location(machine, source)} says ${current}` : "your own files no longer set it";
  return `The profile ${profile.name} has ${entry.key} = ${entry.value}, and ${yours}. The profile's wins.`;
}

function fieldDrift(config: Resolution, profile: Profile, copy: Copy): Finding[] {
  const { entry, source, current } = copy;
  const { key } = entry;
  const old = entry.value ?? "";
  const isEmail = key === "user.email";
  const isFromRule = profile.entries.some(({ file }) => file === source?.file);
  // A profile may well have been given a name of its own.
  const origin = isFromRule ? "copied" : originOfName(config, entry);
  if (origin === "given") return [];
  const remember = isEmail ? [configIn(profile.file, "--add", FORMER_EMAIL_KEY, ...operands(old))] : [];
  const follow = remedy(`If ${current} is meant`, ...remember, configIn(profile.file, "--unset-all", key));
  const keep = remedy(`If ${old} is meant`, configIn(profile.file, "--add", GIVEN_KEY, key));
  const apply = (plan: Plan): void => {
    const { file } = readProfile(resolveGlobal(plan.machine), profile.name);
    plan.editConfig(file, (text) => removeKey(isEmail ? addValue(text, FORMER_EMAIL_KEY, old) : text, key));
  };
  const title = `Use ${current} in the profile ${profile.name}, not ${old}`;
  const base = finding(ID, origin === "copied" ? "warning" : "info", entry, describe(config, profile, copy), follow);
  return [{ ...base, alternatives: [keep], repair: { title, certain: false, apply } }];
}

function keptDrift(config: Resolution, profile: Profile, copy: Copy): Finding {
  const { entry, current } = copy;
  const file = entry.file ?? "";
  const message = `${describe(config, profile, copy)} It is a copy, kept for a narrower rule. To keep it, set it in that rule's file.`;
  // A command is printed as it is, and an ssh command may hold a secret.
  const command =
    hideSecrets(current) === current ? configIn(file, ...operands(entry.key, current)) : "gitguard doctor --fix";
  const fix = remedy(`If ${current} is meant`, command);
  const apply = (plan: Plan): void => plan.editConfig(file, (text) => setValue(text, entry.key, current));
  const title = `Set ${entry.key} to ${current} in ${tilde(config.machine, file)}`;
  return { ...finding(ID, "warning", entry, message, fix), repair: { title, certain: false, apply } };
}

/** The user has pointed their rule at another file. The profile's other folders and its pins still read the old one. */
function sourceDrift(config: Resolution, { name, source }: Profile): Finding[] {
  const included = source ? includedSource(config, name) : null;
  if (!source || !included || included.path === source) return [];
  const shown = tilde(config.machine, source);
  const message = `Your rule now reads ${shown}. Where the profile ${name} is pinned or has other folders, it still reads ${tilde(config.machine, included.path)}.`;
  const apply = (plan: Plan): void => followSource(plan, resolveGlobal(plan.machine), name, source);
  const isGone = config.machine.fs.stat(included.path).kind === "missing";
  const base = finding(
    ID,
    isGone ? "warning" : "info",
    included,
    message,
    remedy("To read the new one there too", "gitguard doctor --fix"),
  );
  return [{ ...base, repair: { title: `Make the profile ${name} read ${shown}`, certain: isGone, apply } }];
}

/** The user has changed or removed the rule that the profile followed. Their edit wins, and the profile's rule is left over. */
function strandedRules(config: Resolution, profile: Profile): Finding[] {
  const { machine } = config;
  const { name, file } = profile;
  const email = winner(profile, "user.email");
  if (email?.file === file) return [];
  const stranded = followingRules(config, name).filter(({ rule }) => sourceUnder(config, rule) === null);
  return stranded.map(({ rule, include }) => {
    const folder = describeRule(machine, rule);
    const edit = (...added: Command): Command => [
      "gitguard",
      "profile",
      "edit",
      name,
      ...added,
      "--drop-dir",
      { path: rule.place },
    ];
    const isGone = machine.fs.stat(rule.place).kind === "missing";
    const state = isGone
      ? "which no longer exists. If it has moved, correct that rule first"
      : "and no rule gives that folder an email now";
    const moves = foldersOfSource(config, profile).map((moved) =>
      remedy(`If it is now ${describeRule(machine, moved)}`, edit({ path: moved.place })),
    );
    const keep = email && !isGone ? [remedy(`Keep ${email.value} there`, edit({ path: rule.place }))] : [];
    const [first, ...alternatives] = [...moves, ...keep, remedy("Take the folder off the profile", edit())];
    const message = `The profile ${name} followed your rule for ${folder}, ${state}.`;
    return { ...finding(ID, "warning", include, message, first), alternatives };
  });
}

/**
 * Returns the folders of the user's rules that read a file of the source's name, and that the profile does not have.
 */
function foldersOfSource(config: Resolution, { source, rules }: Profile): Rule[] {
  const { machine } = config;
  const isNamesake = ({ path }: Include): boolean =>
    basename(path) === basename(source ?? "") && machine.fs.stat(path).kind === "file";
  const folders = config.includes.filter(isNamesake).flatMap((include) => ruleOf(config, include) ?? []);
  return folders.filter((folder) => folder.kind === "folder" && !rules.some((rule) => sameRule(rule, folder)));
}

export function profileDrift({ config }: MachineSubject): Finding[] {
  return readableProfiles(config).flatMap((profile) => {
    const fields = copiedFields(config, profile).filter(hasDrifted);
    const kept = keptCopies(config, profile).filter(hasDrifted);
    return [
      ...fields.flatMap((copy) => fieldDrift(config, profile, copy)),
      ...kept.map((copy) => keptDrift(config, profile, copy)),
      ...sourceDrift(config, profile),
      ...strandedRules(config, profile),
    ];
  });
}
