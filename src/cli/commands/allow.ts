import { Failure } from "#core/base/failure.ts";
import { tilde } from "#core/base/paths.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { commandInProse } from "#core/base/spell-remedy.ts";
import { type Edit, removeKey, setValue } from "#core/config/edit.ts";
import { booleanFor, listFor, type Resolution, requireReadable } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { HEADS } from "#core/git/names.ts";
import { allowPair, disallowPair } from "#model/policy/allow-list.ts";
import { isPattern } from "#model/policy/patterns.ts";
import { ALLOW_KEY, ALLOW_TYPED_KEY } from "#model/policy/settings.ts";
import { repoOf } from "#model/repo/repo.ts";
import { isUrl } from "#model/repo/upstreams.ts";
import { defineCommand, SCOPE_FLAG, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { entryJson, where } from "../shared/entries.ts";
import { report } from "../shared/report.ts";
import { settingsFile } from "../shared/settings-file.ts";

function list(context: Context, config: Resolution): ExitCode {
  const { out } = context;
  const { entries } = listFor(config, ALLOW_KEY);
  for (const entry of entries) out.line(entry.value?.replace(":", " -> ") ?? "", where(context, entry));
  if (entries.length === 0) out.line("No pairs are allowed here.");
  if (booleanFor(config, ALLOW_TYPED_KEY, false)) out.line("Any name that you type is allowed.");
  report(context, [], { allowed: entries.map((entry) => entryJson(out, entry)) });
  return EXIT.done;
}

function pairFrom([local = "", target = ""]: string[]): [string, string] {
  const remoteAndBranch = /^[^\n]+\/[^ \t\n]+$/;
  if (!/^[^: \t\n]+$/.test(local) || !remoteAndBranch.test(target)) {
    throw new Failure("usage", "name a local branch, then <remote>/<branch>, as in: gitguard allow main heroku/master");
  }
  return [local, withoutCredentials(target)];
}

/** Lists what the pair names and this repository lacks, because that may be a typo. */
function unknownNames(config: Resolution, local: string, target: string): string[] {
  const repo = repoOf(config);
  if (!repo) return [];
  const isBranch = local === "HEAD" || repo.refs.hash(HEADS + local) !== null;
  const [remote = ""] = target.split("/");
  // "." is this repository. A remote's name may hold a slash.
  const remotes = [".", ...repo.remotes.keys()];
  const isRemote = isUrl(target) || remotes.some((name) => target.startsWith(`${name}/`));
  return [
    ...(isBranch || isPattern(local) ? [] : [`branch named ${local}`]),
    ...(isRemote || isPattern(remote) ? [] : [`remote named ${remote}`]),
  ];
}

async function allowTyped(context: Context<{ remove?: boolean }>, file: string): Promise<ExitCode> {
  const { out, options, args } = context;
  if (args.length > 0) throw new Failure("usage", "--typed holds for every branch, so name none.");
  const edit: Edit = (text) =>
    options.remove ? removeKey(text, ALLOW_TYPED_KEY) : setValue(text, ALLOW_TYPED_KEY, "true");
  const state = options.remove
    ? `${tilde(context.machine, file)} does not allow names that you type.`
    : "A push to a name that you type passes, if that branch is unprotected and loses nothing. A name that Git chose is still blocked.";
  const outcome = await makeChange(context, { build: (plan) => plan.editConfig(file, edit) });
  return closeChange(context, outcome, { unchanged: `${state} Nothing was changed.`, done: () => out.line(state) });
}

export const allow = defineCommand({
  name: "allow",
  args: "[local] [remote/branch]",
  completes: "branches",
  completesNext: "remote branches",
  about: "let a branch be pushed to one of another name",
  examples: [
    "allow main heroku/master",
    "allow 'release/*' origin/staging",
    "allow --typed",
    "allow --remove main heroku/master",
  ],
  flags: {
    list: { about: "list the allowed pairs" },
    typed: { about: "pass any name that you type, if that branch is unprotected and loses nothing", inTitle: true },
    remove: { about: "take a pair off the list", inTitle: true },
    ...SCOPE_FLAG,
    ...WRITE_FLAGS,
  },
  async run(context) {
    const { out, options, machine } = context;
    const read = options.global ? resolveGlobal : resolve;
    const config = requireReadable(read(machine));
    if (options.list) return list(context, config);
    if (options.typed) return allowTyped(context, settingsFile(context, config));
    const [local, target] = pairFrom(context.args);
    const pair = `${local}:${target}`;
    if (options.remove) {
      return closeChange(
        context,
        await makeChange(context, { build: (plan) => disallowPair(plan, read(plan.machine), pair) }),
        {
          unchanged: `${local} to ${target} is not on the list. "${commandInProse(machine, "gitguard allow --list")}" shows what is.`,
          done: () => out.line(`${local} may no longer be pushed to ${target}.`),
        },
      );
    }
    const file = settingsFile(context, config);
    return closeChange(
      context,
      await makeChange(context, { build: (plan) => allowPair(plan, read(plan.machine), file, pair) }),
      {
        unchanged: `${local} is already allowed to go to ${target}.`,
        done() {
          out.line(`${local} may now track, and be pushed to, ${target}.`);
          for (const name of unknownNames(config, local, target)) out.line(`There is no ${name} here yet.`);
        },
      },
    );
  },
});
