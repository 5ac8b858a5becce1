import { Failure } from "#core/base/failure.ts";
import { child } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { spellWord } from "#core/base/shell.ts";
import { listed, withoutPrefix } from "#core/base/text.ts";
import { type Resolution, requireReadable, requireRepository } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { HEADS, TAGS } from "#core/git/names.ts";
import { installCommands } from "#features/hooks/install.ts";
import { hookStatuses } from "#features/hooks/status.ts";
import { addSharedLine, removeSharedLine } from "#model/policy/edit-shared-rules.ts";
import { canMatchARef, spellRule } from "#model/policy/patterns.ts";
import { isProtectedAsDefault, type Protection, readSettings, rulesAgainst } from "#model/policy/settings.ts";
import { PROTECTION_KEYS, SHARED_FILE } from "#model/policy/shared-rules.ts";
import { protect as addProtection, builtInBranches, isCovered, unprotect } from "#model/remotes/protections.ts";
import { readRemotes } from "#model/repo/remotes.ts";
import { isUrl } from "#model/repo/upstreams.ts";
import { type ContextOf, defineCommand, type Flags, SCOPE_FLAG, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { entryJson, where } from "../shared/entries.ts";
import { report } from "../shared/report.ts";
import { settingsFile } from "../shared/settings-file.ts";

const BRANCH_KINDS: Protection[] = ["rewrite", "push", "commit"];

const FLAGS = {
  against: { value: "what", about: "rewrite (the default), push or commit", completes: BRANCH_KINDS },
  tags: { about: "the pattern is one of tags, which may then not be moved or deleted", inTitle: true },
  remote: { value: "name", about: "only on this remote, by its name or URL", completes: "remotes" },
  remove: { about: "lift that protection, even a built-in one", inTitle: true },
  shared: { about: "in .gitguard, for everyone who works on this repository", inTitle: true },
  ...SCOPE_FLAG,
  ...WRITE_FLAGS,
} satisfies Flags;

type ProtectContext = ContextOf<typeof FLAGS>;

const MEANINGS: Record<Protection, string> = {
  rewrite: "rewriting and deleting",
  push: "direct pushes",
  commit: "direct commits",
  tag: "moving and deleting",
};

function chosenKind({ options, args: [pattern = ""] }: ProtectContext): Protection {
  const { against = "rewrite", tags } = options;
  const kind = BRANCH_KINDS.find((known) => known === against);
  if (!kind)
    throw new Failure("usage", `there is no protection against "${against}". Choose from: ${BRANCH_KINDS.join(", ")}.`);
  if (!tags && !pattern.startsWith(TAGS)) return kind;
  if (kind === "rewrite") return "tag";
  throw new Failure("usage", `a tag is protected only against moving and deleting, so leave out --against ${against}.`);
}

function chosenRemote({ options }: ProtectContext, config: Resolution, against: Protection): string | null {
  const { remote, global } = options;
  if (remote === undefined) return null;
  if (against === "commit") throw new Failure("usage", "a commit goes to no remote, so leave out --remote.");
  const names = [...readRemotes(config).keys()];
  // A remote that has been removed may still have a line to lift.
  const isListed = rulesAgainst(config, against).some((rule) => rule.remote === remote);
  if (/^[^^\n][^\n]*$/.test(remote) && (global || isListed || isUrl(remote) || names.includes(remote)))
    return withoutCredentials(remote);
  const choices = names.length > 0 ? `Choose from: ${names.join(", ")}. Or give a URL.` : "Give a URL.";
  throw new Failure("usage", `there is no remote named "${remote}" here. ${choices}`);
}

function requirePattern({ options }: ProtectContext, config: Resolution, typed: string, against: Protection): string {
  const [prefix, kind, example] =
    against === "tag" ? [TAGS, "tag", "v1.0 or 'v*'"] : [HEADS, "branch", "main or 'release/*'"];
  const pattern = withoutPrefix(typed, prefix) ?? typed;
  // Earlier releases wrote whatever was typed, and that has to be removable.
  if (options.remove && rulesAgainst(config, against).some((rule) => rule.pattern === pattern)) return pattern;
  const remote = [...readRemotes(config).keys()].find((name) => typed.startsWith(`${name}/`));
  // A branch may really have such a name, and a block then offers to lift its protection.
  if (
    remote &&
    against !== "tag" &&
    !isCovered({ read: () => config, pattern: typed, against, remote: options.remote ?? null })
  ) {
    const name = typed.slice(remote.length + 1);
    throw new Failure(
      "usage",
      `a branch is protected by its own name: write ${spellWord(config.machine, name)}, without "${remote}/".`,
      {
        details: [
          `To protect it on that remote alone, add --remote ${spellWord(config.machine, remote)}.`,
          `For a branch that really has that name, write ${spellWord(config.machine, HEADS + typed)}.`,
        ],
      },
    );
  }
  if (!pattern.startsWith("refs/") && canMatchARef(pattern)) return pattern;
  throw new Failure("usage", `"${typed}" can match no ${kind}. Give a name or a pattern, like ${example}.`);
}

function show(context: Context, config: Resolution, kinds: Protection[]): ExitCode {
  const { out } = context;
  const settings = readSettings(config);
  const builtIn = builtInBranches(config).filter(
    (name) => settings.protectDefaults && isProtectedAsDefault(settings, name),
  );
  const defaults: Partial<Record<Protection, string>> = {
    rewrite: listed(builtIn),
    tag: settings.protectVersions ? "versions, such as v1.4.0" : "",
  };
  for (const kind of kinds) {
    const rules = rulesAgainst(config, kind);
    const ifEmpty = rules.length === 0 && !defaults[kind] ? " nothing" : "";
    out.line(`${kind === "tag" ? "Tags protected" : "Protected"} against ${MEANINGS[kind]}:${ifEmpty}`);
    if (defaults[kind]) out.line(`  ${defaults[kind]}   built in`);
    for (const { pattern, remote, isException, entry } of rules) {
      const negation = isException ? "not " : "";
      const place = remote === null ? "" : ` on ${remote}`;
      out.line(`  ${negation}${pattern}${place}`, where(context, entry));
    }
  }
  const linesOf = (kind: Protection): object[] =>
    rulesAgainst(config, kind).map(({ pattern, remote, isException, entry }) => ({
      against: kind === "tag" ? "rewrite" : kind,
      pattern,
      remote,
      lifts: isException,
      entry: entryJson(out, entry),
    }));
  report(context, [], {
    builtIn,
    rules: kinds.filter((kind) => kind !== "tag").flatMap(linesOf),
    tags: { versions: settings.protectVersions, rules: linesOf("tag") },
  });
  return EXIT.done;
}

/** "Protected" is a promise, and only a guard that runs can keep it. */
function warnIfUnguarded({ out, options }: ProtectContext, config: Resolution, against: Protection): void {
  const hook = hookStatuses(config).find(({ name }) => name === (against === "commit" ? "pre-commit" : "pre-push"));
  if (!options.remove && hook?.fault)
    out.suggest(remedy("That takes the guards, which are off here. Turn them on", ...installCommands(config)));
}

function sharedFile({ options }: ProtectContext, config: Resolution): string {
  if (options.global) throw new Failure("usage", "--shared is for one repository, so leave out --global.");
  const { workTree } = requireRepository(config);
  if (!workTree) throw new Failure("usage", `${SHARED_FILE} stands at the top of a work tree, and there is none here.`);
  return child(workTree, SHARED_FILE);
}

function describeScope({ options }: ProtectContext, remote: string | null): string {
  const place = remote === null ? "" : ` on ${remote}`;
  if (options.shared) return `${place} by ${SHARED_FILE}`;
  if (options.global) return `${place}, in every guarded repository`;
  return place || " here";
}

export const protect = defineCommand({
  name: "protect",
  args: "[pattern]",
  completes: "branches",
  about: "show or change which branches and tags are protected",
  examples: [
    "protect",
    "protect 'release/*'",
    "protect 'build-*' --tags",
    "protect main --against commit",
    "protect main --against push --shared",
    "protect main --remove --remote fork",
  ],
  flags: FLAGS,
  async run(context) {
    const { out, options, machine, args } = context;
    const read = options.global ? resolveGlobal : resolve;
    const config = requireReadable(read(machine));
    const against = chosenKind(context);
    if (args[0] === undefined && (options.remove || options.remote !== undefined))
      throw new Failure("usage", "name the branch, tag or pattern to change.");
    if (args[0] === undefined)
      return show(context, config, options.against || options.tags ? [against] : [...BRANCH_KINDS, "tag"]);
    const remote = chosenRemote(context, config, against);
    const pattern = requirePattern(context, config, args[0], against);
    const file = options.shared ? sharedFile(context, config) : settingsFile(context, config);
    const change = options.remove ? unprotect : addProtection;
    const changeShared = options.remove ? removeSharedLine : addSharedLine;
    const line = { file, key: PROTECTION_KEYS[against], value: spellRule({ pattern, remote, isException: false }) };
    const outcome = await makeChange(context, {
      build(plan) {
        if (options.shared) changeShared(plan, line);
        else change(plan, { read: () => read(plan.machine), file, pattern, against, remote });
      },
    });
    const subject = `The ${against === "tag" ? "tag" : "branch"} ${pattern}`;
    const state = `protected against ${MEANINGS[against]}${describeScope(context, remote)}`;
    const asItWas = options.remove ? "not" : "already";
    const asItIs = options.remove ? "no longer" : "now";
    return closeChange(context, outcome, {
      unchanged: `${subject} is ${asItWas} ${state}.`,
      done() {
        out.line(`${subject} is ${asItIs} ${state}.`);
        if (options.shared) out.line(`Commit ${SHARED_FILE}, so that the rest of the team gets that change.`);
        warnIfUnguarded(context, config, against);
      },
    });
  },
});
