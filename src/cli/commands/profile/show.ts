import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { requireReadable } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { profileKeyMissing } from "#features/checks/account/key-missing.ts";
import { accountsIn } from "#model/account/accounts.ts";
import { activeProfile } from "#model/profiles/emails/expected.ts";
import { describeRule, type Rule } from "#model/profiles/rules/rules.ts";
import { fieldsOf } from "#model/profiles/stored/fields.ts";
import { keptFiles } from "#model/profiles/stored/kept-settings.ts";
import { listProfiles, type Profile, profileNames, requireProfile } from "#model/profiles/stored/store.ts";
import { defineCommand } from "../../command.ts";
import { type Context, EXIT } from "../../context.ts";
import { entryJson, valueText, where } from "../../shared/entries.ts";
import { report } from "../../shared/report.ts";
import { styled, whole } from "../../terminal/spans.ts";
import { printTable } from "../../terminal/table.ts";

export function profileJson({ out }: Context, profile: Profile): object {
  const { name = null, email = null, sshKey = null, signingKey = null } = fieldsOf(profile);
  const places = (kind: Rule["kind"]): string[] =>
    profile.rules.filter((rule) => rule.kind === kind).map(({ place }) => place);
  const entries = profile.entries.map((entry) => entryJson(out, entry));
  return {
    name: profile.name,
    file: profile.file,
    source: profile.source,
    userName: name,
    email,
    sshKey,
    signingKey,
    dirs: places("folder"),
    remotes: places("remote"),
    accounts: accountsIn(profile.entries),
    entries,
  };
}

export function printProfile({ out, machine }: Context, profile: Profile): void {
  const { name, email, sshKey, signingKey } = fieldsOf(profile);
  out.line(`Profile ${profile.name}: `, styled("bold", `${name ?? "(no name)"} <${email ?? "no email"}>`));
  const rows = [
    ...profile.rules.map((rule) => {
      const isMissing = rule.kind === "folder" && machine.fs.stat(rule.place).kind === "missing";
      return [rule.kind, describeRule(machine, rule) + (isMissing ? "   (does not exist yet)" : "")];
    }),
    ...profile.otherConditions.map((condition) => ["when", condition]),
    ["SSH key", sshKey],
    ...accountsIn(profile.entries).map(({ login, host, gh }) => {
      const tokenSource = gh ? ", with its token from gh" : "";
      return ["account", `${login}@${host}${tokenSource}`];
    }),
    ["signs with", signingKey],
    ...(keptFiles(machine, profile.entries).length > 0
      ? [["except", "where a narrower rule applies: there the earlier name and keys stay"]]
      : []),
    ["follows", profile.source ? `your own ${tilde(machine, profile.source)}, which stays the source` : undefined],
    ["file", tilde(machine, profile.file)],
  ];
  for (const [label = "", value] of rows)
    if (value) out.line(`  ${label.padEnd(10)}  `, /^[~/]/.test(value) ? whole(value) : value);
  if (profile.rules.length + profile.otherConditions.length > 0) return;
  out.suggest(
    remedy("  It has no folder or remote. Inside a repository, apply it with", [
      "gitguard",
      "profile",
      "use",
      profile.name,
    ]),
  );
}

export const show = defineCommand({
  name: "show",
  args: "<name>",
  about: "show one profile in full",
  completes: "profiles",
  examples: ["profile show corp"],
  run(context) {
    const {
      out,
      machine,
      args: [name = ""],
    } = context;
    const profile = requireProfile(requireReadable(resolveGlobal(machine)), name);
    printProfile(context, profile);
    out.line();
    for (const entry of profile.entries)
      out.line(
        `  ${entry.key} = `,
        whole(valueText(out, entry)),
        entry.file === profile.file ? "" : where(context, entry),
      );
    report(context, profileKeyMissing(machine, profile), {
      profile: profileJson(context, profile),
    });
    return EXIT.done;
  },
});

export const list = defineCommand({
  name: "list",
  about: "list profiles, and where each applies",
  examples: ["profile list"],
  flags: { names: { about: "print only the names" } },
  run(context) {
    const { out, machine } = context;
    if (context.options.names && !out.json) {
      for (const name of profileNames(machine)) out.line(name);
      return EXIT.done;
    }
    const config = requireReadable(resolve(machine));
    const profiles = listProfiles(config);
    const active = activeProfile(config);
    const rows = profiles.map((profile) => {
      const mark = profile.name === active ? "*" : " ";
      return [
        `${mark} ${profile.name}`,
        fieldsOf(profile).email ?? "-",
        [...profile.rules.map((rule) => describeRule(machine, rule)), ...profile.otherConditions].join(", ") || "-",
      ];
    });
    if (rows.length > 0) printTable(out, [["  PROFILE", "EMAIL", "APPLIES TO"], ...rows]);
    else out.line('There are no profiles yet. Make one with "gitguard profile add <name> <folder>".');
    report(context, [], { active, profiles: profiles.map((profile) => profileJson(context, profile)) });
    return EXIT.done;
  },
});
