import type { Message, Remedy } from "../../base/failure.ts";
import { plural, shellCommand } from "../../base/text.ts";
import { HEADS } from "../../git/repository.ts";
import { allowCommand } from "../../push/settings.ts";
import { unsetUpstreamCommand } from "../../push/tracking.ts";
import { type Upstream, upstreamName } from "../../push/upstreams.ts";
import type { BranchUpdate, Objection, PushFacts } from "./verdict.ts";

/** What it takes Git to explain one blocked update. */
export interface Background {
  added: number | null;
  /** The commits that the remote would lose; null when its tip is unknown here. */
  dropped: number | null;
  /** How the branch came by an upstream that was another branch's. */
  inheritedBy: "renamed" | "copied" | null;
  /** Where push.default is set to "upstream", if it is. */
  upstreamModeAt: string | null;
  isAlsoTag: (name: string) => boolean;
}

/** In a refspec, a leading "+" would force, and a tag of the same name would be taken instead. */
function spell(branch: string, isAlsoTag: Background["isAlsoTag"]): string {
  return /^[+-]|^(refs|heads|tags|remotes)\/|^@$/.test(branch) || isAlsoTag(branch) ? HEADS + branch : branch;
}

/** Both sides are spelt out, because under push.default=upstream a bare name goes to the upstream. */
function ownNamePush(remote: string, local: string, isAlsoTag: Background["isAlsoTag"]): string {
  return shellCommand("git", "push", "-u", remote, `${spell(local, isAlsoTag)}:${spell(local, isAlsoTag)}`);
}

function skipOnce(
  remote: string,
  update: BranchUpdate,
  objection: Objection,
  { dropped, isAlsoTag }: Background,
): Remedy {
  const { source, local, target, newHash, oldHash } = update;
  const whole = local !== null && (source === HEADS + local || source === "HEAD");
  const from = newHash === null ? "" : whole ? spell(local, isAlsoTag) : source;
  // Git can tell that a new ref is a branch only when its source is one.
  const to = whole || oldHash !== null ? spell(target, isAlsoTag) : HEADS + target;
  const force =
    dropped || objection === "rewrite"
      ? [`--force-with-lease=${to}:${oldHash?.slice(0, dropped ? 12 : undefined)}`]
      : [];
  const label = force.length ? "Overwrite it, once" : "Allow it once";
  return { label, command: `GITGUARD_SKIP=1 ${shellCommand("git", "push", ...force, remote, `${from}:${to}`)}` };
}

export function blockHeadline(remote: string, update: BranchUpdate, objection: Objection): string {
  const [source, target] = [
    update.local ?? update.source.replace(/^([0-9a-f]{12})[0-9a-f]{28,}$/, "$1"),
    `${remote}/${update.target}`,
  ];
  if (objection === "deletion") return `push blocked: this would delete ${target}`;
  const verb = objection === "rewrite" ? "rewrite the history of" : update.oldHash === null ? "create" : "update";
  return `push blocked: ${source} would ${verb} ${target}`;
}

function size({ added, dropped }: Background): string {
  const parts = [added === null ? "" : plural(added, "commit"), dropped ? `dropping ${dropped}` : ""].filter(Boolean);
  return parts.length ? ` (${parts.join(", ")})` : "";
}

function explainMismatch(facts: PushFacts, update: BranchUpdate, background: Background): Omit<Message, "headline"> {
  const { remote } = facts;
  const local = update.local ?? "";
  const upstream = facts.upstreams.get(local);
  const tracked = upstream?.branch === update.target ? upstream : null;
  const details = [`The push names ${update.target} as its target, but the branch is ${local}.`];
  if (tracked) {
    const setting = background.upstreamModeAt && `, and push.default is "upstream" (${background.upstreamModeAt})`;
    details[0] = `${local} tracks ${upstreamName(tracked)}${setting ?? ", and the push names it as its target"}.`;
  }
  const unset = upstream && facts.settings.strictUpstream ? `${unsetUpstreamCommand(local)} && ` : "";
  const remedies = [
    { label: "Push it under its own name", command: unset + ownNamePush(remote, local, background.isAlsoTag) },
  ];
  if (tracked && background.inheritedBy) {
    details.push(`It was ${background.inheritedBy}, and Git kept the old upstream.`);
    remedies.push({ label: "Fix the upstream only", command: unsetUpstreamCommand(local) });
  }
  return {
    details,
    remedies: [...remedies, { label: "Always allow this pair", command: allowCommand(local, remote, update.target) }],
  };
}

function explain(
  facts: PushFacts,
  update: BranchUpdate,
  objection: Objection,
  background: Background,
): Omit<Message, "headline"> {
  const { remote } = facts;
  const { target } = update;
  const upstream = facts.upstreams.get(target);
  switch (objection) {
    case "mismatch":
      return explainMismatch(facts, update, background);
    case "deletion":
      return { details: [`${target} is protected.`] };
    case "unnamed":
      return {
        details: [`${target} is protected, and this commit is not on your own ${target}.`],
        remedies: [
          {
            label: "Push it to a new branch",
            command: shellCommand(
              "git",
              "push",
              remote,
              `${update.source}:${HEADS}topic-${update.newHash?.slice(0, 7)}`,
            ),
          },
        ],
      };
    case "rewrite":
      return {
        details: [
          `${target} is protected, and has commits that this push lacks${background.dropped === null ? " and you have not fetched" : ""}.`,
        ],
        remedies: [
          {
            label: "See those commits",
            command: `${shellCommand("git", "fetch", remote, HEADS + target)} && git log ${update.newHash?.slice(0, 12)}..FETCH_HEAD`,
          },
          ...(update.local !== null && update.local === facts.currentBranch
            ? [
                {
                  label: "Put yours on top",
                  command: shellCommand("git", "pull", "--rebase", remote, spell(target, background.isAlsoTag)),
                },
              ]
            : []),
        ],
      };
    case "strict-upstream":
      return {
        details: [`${target} still tracks ${remote}/${upstream?.branch}, and gitguard.strictUpstream is on.`],
        remedies: [
          {
            label: "Push it with its own upstream",
            command: `${unsetUpstreamCommand(target)} && ${ownNamePush(remote, target, background.isAlsoTag)}`,
          },
          { label: "Always allow this pair", command: allowCommand(target, remote, upstream?.branch ?? "") },
        ],
      };
  }
}

export function blockMessage(
  facts: PushFacts,
  update: BranchUpdate,
  objection: Objection,
  background: Background,
): Message {
  const { details, remedies = [] } = explain(facts, update, objection, background);
  const headline = blockHeadline(facts.remote, update, objection) + size(background);
  return { headline, details, remedies: [...remedies, skipOnce(facts.remote, update, objection, background)] };
}

/** The hook cannot see whether -u was given, so this has to be true either way. */
export function trackingNote(upstream: Upstream, isAlsoTag: Background["isAlsoTag"]): Message {
  return {
    headline: `note: before this push, ${upstream.local} tracked ${upstreamName(upstream)}. If you gave -u, that is now fixed.`,
    remedies: [{ label: "If not", command: ownNamePush(upstream.remote, upstream.local, isAlsoTag) }],
  };
}
