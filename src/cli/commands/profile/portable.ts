import { Failure } from "#core/base/failure.ts";
import { tilde, typedPath } from "#core/base/paths.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { errorReason } from "#core/base/system-errors.ts";
import type { Plan } from "#core/changes/plan.ts";
import { type Resolution, requireReadable } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { type Finding, finding, worstFirst } from "#features/checks/finding.ts";
import { profileEffect } from "#features/checks/identity/profile-effect.ts";
import { fieldsOf } from "#model/profiles/stored/fields.ts";
import { findFollowable, startingFields, withoutRepeats } from "#model/profiles/stored/following.ts";
import { exportOwner } from "#model/profiles/stored/owner.ts";
import { exportProfiles, parseProfiles, unexportedKeys, unexportedSettings } from "#model/profiles/stored/portable.ts";
import { type ProfileRequest, saveProfile } from "#model/profiles/stored/save.ts";
import { emailOf, listProfiles, type Profile, profileNames, readProfile } from "#model/profiles/stored/store.ts";
import { defineCommand, WRITE_FLAGS } from "../../command.ts";
import { type Context, EXIT } from "../../context.ts";
import { closeChange, makeChange } from "../../shared/change.ts";
import { printFindings, report } from "../../shared/report.ts";
import { readPipe } from "../../terminal/input.ts";
import { exact } from "../../terminal/spans.ts";
import { takeProfiles } from "./import-owner.ts";
import { printProfile } from "./show.ts";

const MAX_IMPORT_BYTES = 1 << 20;

function settingsLeftOut(config: Resolution): Finding[] {
  const settings = unexportedSettings(config);
  return [...new Set(settings.map(({ file }) => file))].map((file) => {
    const keys = new Set(settings.filter((entry) => entry.file === file).map(({ key }) => key));
    const message = `Only profiles are exported, so these protections and settings are left out: ${[...keys].join(", ")}. To give a protection to a team, use "${commandInProse(config.machine, "gitguard protect --shared")}".`;
    return finding("export-incomplete", "info", { file }, message);
  });
}

export const exportAll = defineCommand({
  name: "export",
  about: "print all profiles as one portable file",
  examples: ["profile export > profiles.ini"],
  run(context) {
    const { out, machine } = context;
    const config = requireReadable(resolveGlobal(machine));
    const profiles = listProfiles(config);
    const text = exportProfiles(machine, profiles, exportOwner(config, profiles));
    const findings = profiles.flatMap((profile) => {
      const left = unexportedKeys(machine, profile);
      if (left.length === 0) return [];
      const message = `Only profile fields are exported, so ${profile.name} goes without: ${left.join(", ")}.`;
      return [finding("export-incomplete", "info", { file: profile.file }, message)];
    });
    findings.push(...settingsLeftOut(resolve(machine)));
    if (out.json) report(context, findings, { text });
    else {
      for (const line of text.trimEnd().split("\n")) out.line(exact(line));
      printFindings(context, findings, (...spans) => out.errorLine(...spans));
    }
    return EXIT.done;
  },
});

function readSource({ machine }: Context, typed: string): { file: string; bytes: Buffer } {
  const file = typed === "-" ? "standard input" : typedPath(machine, typed);
  const refuse = (why: string): Failure => new Failure("usage", `cannot import ${tilde(machine, file)}: ${why}.`);
  let bytes: Buffer;
  try {
    const pipePath = /^\/(dev\/(fd\/|stdin)|proc\/)/;
    // A pipe, as from <(...), has to be waited for.
    const isPipe = typed === "-" || (machine.fs.stat(file).kind === "other" && pipePath.test(file));
    bytes = isPipe ? readPipe(typed === "-" ? 0 : file, MAX_IMPORT_BYTES) : machine.fs.read(file, MAX_IMPORT_BYTES);
  } catch (error) {
    throw refuse(errorReason(error));
  }
  if (bytes.length > MAX_IMPORT_BYTES) throw refuse("it is larger than 1 MiB, so it is no profile export");
  return { file, bytes };
}

function saveImported(plan: Plan, request: ProfileRequest, file: string): Profile {
  const known = profileNames(plan.machine).find((name) => name.toLowerCase() === request.name.toLowerCase());
  const name = known ?? request.name;
  const config = resolveGlobal(plan.machine);
  // An export spells out what its profile inherited. Where this machine has the same, it stays inherited.
  const rule = known ? null : findFollowable(config, name, request.add);
  const followed = rule && emailOf(rule) === request.fields.email ? rule : null;
  const present = known ? fieldsOf(readProfile(config, name)) : startingFields(config, name, request.add, followed);
  const fields = withoutRepeats(request.fields, present);
  const profile = saveProfile(plan, { ...request, name, fields, source: followed?.include.path });
  if (emailOf(profile)) return profile;
  throw new Failure(
    "usage",
    `[profile ${request.name}] in ${tilde(plan.machine, file)} has no email. Add a line "email = <email>".`,
    { file },
  );
}

export const importAll = defineCommand({
  name: "import",
  args: "<file>",
  about: 'preview and apply an exported file ("-" for standard input)',
  examples: ["profile import profiles.ini", "profile import team.ini --email sam@corp.example"],
  flags: {
    name: { value: "name", about: "your own name, for a colleague's profiles" },
    email: { value: "email", about: "your own email; the colleague's keys and accounts are left out" },
    ...WRITE_FLAGS,
  },
  async run(context) {
    const { out, machine } = context;
    const { file, bytes } = readSource(context, context.args[0] ?? "");
    const imported = parseProfiles(machine, bytes, file);
    const { requests, findings } = await takeProfiles(context, requireReadable(resolveGlobal(machine)), imported);
    const ignored = imported.ignored.map(({ line, what }) =>
      finding("import-ignored", "warning", { file, line }, `"${what}" is not a profile field, so it is left out.`),
    );
    const cutShort = imported.cutShort.map(({ line, value }) => {
      const message = `The value is read as "${value}", and the rest as a comment. To keep it all, put it in double quotes.`;
      return finding("import-ignored", "warning", { file, line }, message);
    });
    const skipped = [...ignored, ...cutShort, ...findings];
    // These findings come before the question, since they bear on the answer.
    printFindings(context, skipped);
    const outcome = await makeChange(context, {
      build: (plan) => requests.map((request) => saveImported(plan, request, file)),
      confirm: "Apply these changes?",
      finishByHand: true,
    });
    const effects = outcome.written ? outcome.result.flatMap((profile) => profileEffect(machine, profile)) : [];
    return closeChange(context, outcome, {
      unchanged: "These profiles are already in place. Nothing was changed.",
      done: () => {
        for (const profile of outcome.result) printProfile(context, profile);
      },
      findings: worstFirst([...(out.json ? skipped : []), ...effects]),
    });
  },
});
