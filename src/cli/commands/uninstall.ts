import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed, plural } from "#core/base/text.ts";
import { type JournalEntry, journalFiles, journalFolder, readableEntries } from "#core/changes/journal.ts";
import { isMachineFile } from "#core/changes/machine-file.ts";
import { requireReadable, winner } from "#core/config/model.ts";
import { resolve, resolveGlobal } from "#core/config/resolve.ts";
import { homeOf } from "#core/git/repository.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import { guardedEarlier } from "#features/scan/known.ts";
import { folderOf, isStillGuarded, type Uninstalled, unguardAll } from "#features/setup/uninstall.ts";
import { profileNames } from "#model/profiles/stored/store.ts";
import { AUTO_SETUP_KEY, pushMode } from "#model/remotes/tracking.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import type { Context } from "../context.ts";
import { changeJson, makeChange, printPlan } from "../shared/change.ts";
import { exitFor, report } from "../shared/report.ts";
import { EXCLUDE_FLAG, searchFolders } from "../shared/search-folders.ts";

const MOST_NAMED = 20;

/** Returns the guarded repositories that the search did not find: those that the journal knows, and the current one. */
function guardedElsewhere({ machine }: Context, journal: JournalEntry[], found: string[]): string[] {
  const here = resolve(machine).repository;
  const searched = new Set(found);
  const earlier = [...guardedEarlier(journal)].filter(
    (gitDir) => !searched.has(folderOf(gitDir)) && isStillGuarded(machine, gitDir),
  );
  const current = here && isStillGuarded(machine, here.commonDir) ? [homeOf(here)] : [];
  return [...new Set([...current, ...earlier.map(folderOf)])].filter((path) => !searched.has(path));
}

function notSearched(path: string): Finding {
  const fix = remedy("Remove its guards too", ["gitguard", "uninstall", { path }]);
  return finding(
    "hook-not-removed",
    "info",
    { file: path },
    "This repository is outside the folders that were searched.",
    fix,
  );
}

function printSteps({ out, machine }: Context, { global, repositories }: Uninstalled): void {
  const named = repositories.slice(0, MOST_NAMED).map((path) => tilde(machine, path));
  const more = repositories.length > MOST_NAMED ? [`and ${repositories.length - MOST_NAMED} more`] : [];
  if (global) out.line("Removes the global guards, in every folder and for new clones.");
  if (repositories.length > 0)
    out.message({
      headline: `Removes the guards from ${plural(repositories.length, "repository", "repositories")}:`,
      details: [...named, ...more],
    });
}

/** `setup` may have set branch.autoSetupMerge, and the user may never have heard of that key. */
function printTrackingLeft({ out, machine }: Context): void {
  const config = resolveGlobal(machine);
  const entry = winner(config, AUTO_SETUP_KEY);
  if (!entry?.file || !isMachineFile(entry.file)) return;
  const danger = 'Without it, a plain "git push" of a new branch would update the branch that it started from.';
  const unset = ["git", "config", "--file", { path: entry.file }, "--unset", AUTO_SETUP_KEY];
  out.message({
    headline: `${AUTO_SETUP_KEY} stays "${entry.value}".`,
    details: pushMode(config) === "upstream" ? [danger] : [],
    remedies: [remedy("Go back to Git's default", unset)],
  });
}

/** The journal's copies of config files may hold a token, and outlive the package. */
function printJournalLeft({ out, machine }: Context, journal: string): void {
  out.message({
    headline: `The undo journal stays in ${tilde(machine, journal)}. It holds copies of your config files, with any tokens in them.`,
    remedies: [
      {
        ...remedy("Delete it", ["rm", "-r", { path: journal }]),
        discards: 'what "gitguard undo" needs to take a change back',
      },
    ],
  });
}

export const uninstall = defineCommand({
  name: "uninstall",
  args: "[dir...]",
  about: "remove the guards from everywhere, as one change; profiles stay",
  examples: ["uninstall --dry-run", "uninstall ~ /srv/projects"],
  flags: { ...EXCLUDE_FLAG, ...WRITE_FLAGS },
  async run(context) {
    const { out, machine, args } = context;
    requireReadable(resolveGlobal(machine));
    // A template reaches the clones that tools make too, so no folder is skipped.
    const { roots, paths, findings: unreadable } = searchFolders(context, "~", () => () => false);
    const journal = readableEntries(machine);
    const elsewhere = guardedElsewhere(context, journal, paths);
    const isNarrowed = args.length > 0 || context.options.exclude !== undefined;
    const repositories = isNarrowed ? paths : [...paths, ...elsewhere];
    const progress = (done: number): void =>
      out.progress(() => `Preparing ${done} of ${repositories.length} repositories`);
    const { plan, result, written } = await makeChange(context, {
      build: (draft) => unguardAll(draft, repositories, journal, progress),
      confirm: "Remove them?",
      summarize(planned) {
        const settings = planned.plan.files.filter(({ config }) => config).slice(0, MOST_NAMED);
        printPlan(context, planned.plan, true, settings);
        if (settings.length > 0) out.line();
        printSteps(context, planned.result);
      },
    });
    if (written) out.suggest(remedy("The guards are removed. Bring them back", "gitguard undo"));
    else out.line(plan.isEmpty ? "Found no guards to remove." : "Dry run: nothing was written.");
    for (const note of result.notes) out.line(note);
    const places = listed(roots.map((root) => tilde(machine, root)));
    out.line(`Searched ${places}, but not through symlinks. For guards elsewhere: gitguard uninstall <folder>`);
    const profiles = profileNames(machine);
    const which = profiles.length > 0 ? ` (${listed(profiles)})` : "";
    out.line(`Profiles${which} and your other settings stay. They are plain Git config, and work without gitguard.`);
    printTrackingLeft(context);
    const journalLeft = journalFiles(machine).length > 0 ? journalFolder(machine) : null;
    if (journalLeft) printJournalLeft(context, journalLeft);

    const outside = isNarrowed ? elsewhere.filter((path) => !result.repositories.includes(path)) : [];
    const findings = [...result.findings, ...unreadable, ...outside.slice(0, MOST_NAMED).map(notSearched)];
    report(context, findings, {
      searched: roots,
      repositories: result.repositories,
      profiles,
      journal: journalLeft,
      ...changeJson(context, plan),
    });
    return exitFor(findings);
  },
});
