import type { Host } from "#core/base/host.ts";
import type { Plan } from "#core/changes/plan.ts";
import { changedMeanwhile } from "#core/changes/premises.ts";
import { removeEntries, replaceValues } from "#core/config/edit.ts";
import { revList } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { spellingsOf } from "#core/git/ref-store.ts";
import type { Move } from "#core/git/reflog.ts";
import { isPull, makesCommit } from "#core/git/reflog-actions.ts";
import { isolated } from "#core/git/run.ts";
import { trackingRef } from "#model/repo/remotes.ts";
import { Repo } from "#model/repo/repo.ts";
import { type Upstream, upstreamName } from "#model/repo/upstreams.ts";
import { newDestinations } from "./reach.ts";
import { notedKey, seenKey, targetName } from "./tracking.ts";

/** What to do about a branch that tracks one of another name. */
export interface UpstreamFix {
  upstream: Upstream;
  /** If true, the branch is to track the remote's branch of its own name. If false, it is to track nothing. */
  repoints: boolean;
  /** Why only the user can decide, or null if the evidence decides. */
  doubt: string | null;
}

interface Evidence {
  repo: Repo;
  history: Host;
  /**
   * Returns a ref's moves, newest first. A reflog that cannot be read gives none, which leaves the question to the
   * user.
   */
  reflogOf(ref: string | null): Move[];
  trackingRefOf(remote: string, branch: string): string | null;
  /** The only remote, or those on which a branch tracks its own name. Any other may be there to deploy to. */
  everydayRemotes: Set<string>;
}

/** A colleague may have pushed a branch of the same name, so the name proves nothing. */
function holdsOwnWork({ repo, history, reflogOf, trackingRefOf }: Evidence, upstream: Upstream): boolean {
  const namesake = upstream.remote === "." ? null : trackingRefOf(upstream.remote, upstream.local);
  if (namesake === null || repo.refs.hash(namesake) === null) return false;
  const own = reflogOf(HEADS + upstream.local);
  const firstSeen = reflogOf(namesake).at(-1);
  if (firstSeen?.action.kind === "push" && own.some(({ to }) => to === firstSeen.to)) return true;
  const made = new Set(own.filter(({ action }) => makesCommit(action)).map(({ to }) => to));
  const base = trackingRefOf(upstream.remote, upstream.branch);
  return made.size > 0 && revList(history, [namesake, `^${base}`]).some((hash) => made.has(hash));
}

/** Git sets an upstream by itself when a branch starts from a remote one, and keeps it through a rename or a copy. */
function whyPerhapsMeant(
  { repo, reflogOf, trackingRefOf, everydayRemotes }: Evidence,
  upstream: Upstream,
): string | null {
  const { local, remote, branch } = upstream;
  if (remote === ".") return "it may be stacked on that branch";
  if (!everydayRemotes.has(remote)) return `no other branch uses ${remote}, so it may be there for that remote`;
  const tracked = trackingRefOf(remote, branch);
  const own = reflogOf(HEADS + local);
  const setByGit = own.findIndex(({ action }) => {
    if (action.kind === "start") return spellingsOf(action.from).some((ref) => repo.refs.follow(ref) === tracked);
    return action.kind === "renamed" || action.kind === "copied";
  });
  if (setByGit < 0) return "nothing shows that Git chose this upstream, and not you";
  const since = own.slice(0, setByGit);
  if (since.some(({ action }) => isPull(action))) return "you have pulled into it";
  const pushed = new Set(reflogOf(tracked).flatMap(({ to, action }) => (action.kind === "push" ? [to] : [])));
  return since.some(({ to, action }) => makesCommit(action) && pushed.has(to)) ? "you have pushed it there" : null;
}

/** The keys that the fixes give a new value, and those that they remove. */
function editsFor(fixes: UpstreamFix[]): { merges: Map<string, string>; unset: Set<string> } {
  const merges = new Map<string, string>();
  const unset = new Set<string>();
  for (const { upstream, repoints } of fixes) {
    unset.add(seenKey(upstream.local)).add(notedKey(upstream.local));
    if (repoints) merges.set(upstream.entry.key, HEADS + upstream.local);
    else unset.add(upstream.entry.key).add(`branch.${upstream.local}.remote`);
  }
  return { merges, unset };
}

/** Without an upstream, Git may pick another remote, or a colleague's branch of the same name. */
function withDoubtsAboutPushes({ repo }: Evidence, fixes: UpstreamFix[]): UpstreamFix[] {
  const { merges, unset } = editsFor(fixes);
  const entries = repo.config.entries
    .filter(({ key }) => !unset.has(key))
    .map((entry) => ({ ...entry, value: merges.get(entry.key) ?? entry.value }));
  const branches = fixes.map(({ upstream }) => upstream.local);
  const gained = newDestinations(repo, new Repo({ ...repo.config, entries }, repo), branches);
  return fixes.map((fix) => {
    const { local, remote } = fix.upstream;
    const stray = gained.find(({ branch, ref, remote: to }) => {
      const isOwnWork = fix.repoints && to === remote && ref === HEADS + local;
      return branch === local && !isOwnWork;
    });
    const doubt = stray ? `a plain "git push" would then go to ${targetName(stray.remote, stray.ref)}` : null;
    return { ...fix, doubt: fix.doubt ?? doubt };
  });
}

export function chooseUpstreamFixes(repo: Repo, upstreams: Upstream[]): UpstreamFix[] {
  const { remotes } = repo;
  if (upstreams.length === 0) return [];
  // The user's config may be broken until this very plan is applied.
  const history = { ...repo.machine, env: { ...repo.machine.env, ...isolated(repo.gitDir) } };
  const ofOwnName = [...repo.upstreams.values()].filter(({ local, branch }) => local === branch);
  const evidence: Evidence = {
    repo,
    history,
    reflogOf(ref) {
      const reflog = ref === null ? null : repo.reflog(ref);
      return reflog?.kind === "read" ? reflog.moves : [];
    },
    trackingRefOf(name, branch) {
      const remote = remotes.get(name);
      return remote ? trackingRef(remote, HEADS + branch) : null;
    },
    everydayRemotes: new Set(remotes.size === 1 ? remotes.keys() : ofOwnName.map(({ remote }) => remote)),
  };
  const fixes = upstreams.map((upstream) => ({
    upstream,
    repoints: holdsOwnWork(evidence, upstream),
    doubt: whyPerhapsMeant(evidence, upstream),
  }));
  return withDoubtsAboutPushes(evidence, fixes);
}

export function describeUpstreamFix({ upstream, repoints }: UpstreamFix): string {
  const { local, remote } = upstream;
  return repoints
    ? `Make ${local} track ${remote}/${local}, which holds its work, and not ${upstreamName(upstream)}`
    : `Stop ${local} tracking ${upstreamName(upstream)}`;
}

export function fixUpstreams(plan: Plan, fixes: UpstreamFix[]): void {
  const { merges, unset } = editsFor(fixes);
  for (const file of new Set(fixes.flatMap(({ upstream }) => upstream.entry.file ?? []))) {
    plan.editConfig(file, (text) => {
      const repointed = replaceValues(text, ({ key }) => merges.get(key));
      return removeEntries(repointed, ({ key }) => unset.has(key));
    });
  }
}

/** Throws if a branch has got another upstream since its fix was chosen. */
export function requireSameUpstreams({ upstreams }: Repo, fixes: UpstreamFix[]): void {
  for (const { upstream } of fixes) {
    const now = upstreams.get(upstream.local);
    if (!now || upstreamName(now) !== upstreamName(upstream))
      throw changedMeanwhile(`the upstream of ${upstream.local} changed`);
  }
}
