import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { ago, plural } from "#core/base/text.ts";
import { listCommits } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { type Event, eventsIn, freeName, idOf, tipOf } from "#features/recover/events.ts";
import { accountOf, type EventStory } from "#features/recover/ways-back.ts";
import { commitsBehind } from "#model/history/graph.ts";
import { openRepo, type Repo } from "#model/repo/repo.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import { type Context, EXIT, type ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { askChoice, askYesNo, canAsk } from "../shared/prompts.ts";
import { messageJson, report } from "../shared/report.ts";

type Told = EventStory & { event: Event };

/**
 * Describing an event costs a few processes. An ordinary push is the commonest event, and must not crowd out a loss.
 */
const MOST_TOLD = { pushes: 10, others: 20 };
const MOST_COMMITS_SHOWN = 10;

const LIMITS = [
  "Changes that were never committed or stashed are gone.",
  "If you forced a push over commits that you had not fetched, only their author's clone has them, and they are not listed.",
  "Others may already have fetched a push. A secret that was pushed has to be replaced.",
];

function chooseEvents(events: Event[], all: boolean): Event[] {
  if (all) return events;
  const isLogged = (event: Event): boolean => event.kind === "push" && event.to !== null && event.ref.startsWith(HEADS);
  const pushes = events.filter(isLogged).slice(0, MOST_TOLD.pushes);
  const others = events.filter((event) => !isLogged(event) && event.kind !== "replaced").slice(0, MOST_TOLD.others);
  return events.filter((event) => pushes.includes(event) || others.includes(event));
}

async function putOnBranch(context: Context, repo: Repo, event: Event): Promise<ExitCode> {
  const branch = freeName(repo, event);
  const [commit = null] = commitsBehind(repo.machine, [tipOf(event)]);
  const outcome = await makeChange(context, {
    command: `gitguard recover ${idOf(event)}`,
    build: (plan) => plan.refs.push({ gitDir: repo.commonDir, ref: HEADS + branch, before: null, after: commit }),
  });
  return closeChange(context, outcome, {
    unchanged: "Nothing was changed.",
    done: () =>
      context.out.message({
        headline: `Made the branch ${branch}. Nothing else was changed.`,
        remedies: [
          event.kind === "stash"
            ? remedy("Apply it, with any untracked files", ["git", "stash", "apply", branch])
            : remedy("Go there", ["git", "switch", ...operands(branch)]),
        ],
      }),
    fields: { branch, hash: commit },
  });
}

/** Lets the user pick a loss to put on a branch. Returns null if there is none, or the user wants none. */
async function pickOne(context: Context, told: Told[]): Promise<Event | null> {
  const losses = told.filter(({ kind }) => kind !== "push");
  if (losses.length === 0) return null;
  const choices = Object.fromEntries(losses.map(({ event, story }, i) => [`at ${i}`, `${idOf(event)}  ${story}`]));
  const picked = await askChoice(context, "Look at one?", { none: "No", ...choices }, "none");
  const event = losses.find((_, i) => picked === `at ${i}`)?.event;
  if (!event) return null;
  const lost = event.kind === "push" ? MOST_COMMITS_SHOWN : event.commits;
  const commits = listCommits(context.machine, [tipOf(event)], `-${Math.min(lost, MOST_COMMITS_SHOWN)}`);
  for (const { hash, author, subject } of commits)
    context.out.line(`  ${hash.slice(0, 10)} ${author.name}: ${subject}`);
  return (await askYesNo(context, "Put it on a new branch?")) ? event : null;
}

function eventJson({ out }: Context, { event, kind, story, remedies }: Told): object {
  const localRef = event.kind !== "push" && event.branch !== null ? HEADS + event.branch : null;
  const ref = event.kind === "push" ? event.ref : localRef;
  const time = new Date(event.time).toISOString();
  return { id: idOf(event), kind, time, ref, hash: tipOf(event), ...messageJson(out, { headline: story, remedies }) };
}

async function runRecover(context: Context<{ all?: boolean }>): Promise<ExitCode> {
  const { out, machine, options, args } = context;
  const repo = openRepo(machine);
  out.showProgress("Looking through the reflogs and objects… ");
  const events = eventsIn(repo);
  const [id] = args;
  if (id !== undefined) {
    const matching = events.filter((event) => id.length >= 4 && tipOf(event).startsWith(id.toLowerCase()));
    const event = matching.find(({ kind }) => kind === "branch-deleted") ?? matching[0];
    if (event && new Set(matching.map(tipOf)).size === 1) return putOnBranch(context, repo, event);
    const why = event
      ? `"${id}" starts more than one hash. Give more of it.`
      : `"${id}" is not the id of anything to recover here.`;
    throw new Failure("usage", why, { remedies: [remedy("See the list", "gitguard recover --all")] });
  }

  const told: Told[] = [];
  for (const event of chooseEvents(events, options.all === true))
    told.push({ event, ...(await accountOf(repo, event)) });
  for (const { event, story, remedies } of told) {
    out.message({ headline: `${idOf(event)}  ${ago(event.time)}  ${story}`, remedies });
    out.line();
  }
  if (told.length === 0) out.line("This clone has no record of a push, and no commit that was left behind.");
  if (told.length < events.length)
    out.suggest(
      remedy(
        `See ${plural(events.length - told.length, "more event")}, with amends and rebases`,
        "gitguard recover --all",
      ),
    );
  for (const line of LIMITS) out.line(line);
  const picked = canAsk(context) ? await pickOne(context, told) : null;
  if (picked) return putOnBranch(context, openRepo(machine), picked);
  report(context, [], { events: told.map((item) => eventJson(context, item)) });
  return EXIT.done;
}

export const recover = defineCommand({
  name: "recover",
  args: "[id]",
  about: "list what was pushed, overwritten or deleted, and get it back",
  examples: ["recover", "recover 4f1c2ab"],
  flags: { all: { about: "also older events, and what an amend or a rebase replaced" }, ...WRITE_FLAGS },
  run: runRecover,
});
