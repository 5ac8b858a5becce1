import { absolute } from "#core/base/paths.ts";
import { canonicalKey, parseBoolean } from "#core/config/keys.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { type BranchName, HEADS } from "#core/git/names.ts";
import { homeOf } from "#core/git/repository.ts";
import { parseRefspec, type Refspec } from "#model/repo/refspec.ts";
import { isMirror, type PushUrl, pushUrls, type Remote, refspecsIn } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import { matchRefs, type RefUpdate } from "./match-refs.ts";

/** One reason for part of the answer. With no entry, it is Git's default or the user's argument. */
export interface Reason {
  text: string;
  entry: Entry | null;
}

export interface Prediction {
  /** The remote that the push goes to, or null if Git has nowhere to push to. */
  remote: Remote | null;
  urls: PushUrl[];
  /** The refs that would be updated. The list is empty if Git refuses the push. */
  updates: RefUpdate[];
  /**
   * Why Git would refuse the push. `needsRefspec` says that a push which names the branch would get past the refusal.
   */
  refusal: { why: string; needsRefspec?: boolean } | null;
  whyRemote: Reason;
  whyBranches: Reason[];
  /** Which refs go depends on what the remote has, and that is known only as of the last fetch. */
  restsOnLastFetch: boolean;
}

type Lookup = (key: string) => Entry[];
type Choice = { reasons: Reason[] } & ({ refspecs: Refspec[] } | { refusal: NonNullable<Prediction["refusal"]> });

function chooseRemote(
  config: Resolution,
  remotes: ReadonlyMap<string, Remote>,
  get: Lookup,
  keys: string[],
): [string, Reason] {
  for (const key of keys) {
    const entry = get(key).at(-1);
    if (entry?.value) return [entry.value, { text: key, entry }];
  }
  const [only, ...others] = remotes.keys();
  if (only !== undefined && only !== "origin" && others.length === 0 && config.machine.git.has("soleRemote"))
    return [only, { text: "the only remote", entry: null }];
  return ["origin", { text: "Git's default", entry: null }];
}

/** What push.default makes of a push that names no refs. `fetchRemote` is the one that the branch would pull from. */
function byPushDefault(
  config: Resolution,
  get: Lookup,
  branch: string | null,
  remote: string,
  fetchRemote: string,
): Choice {
  const setting = get("push.default").at(-1) ?? null;
  const mode = setting?.value === "tracking" ? "upstream" : (setting?.value ?? "simple");
  const ifDefault = setting ? "" : ", Git's default";
  const reasons: Reason[] = [{ text: `push.default is "${setting?.value ?? mode}"${ifDefault}`, entry: setting }];
  const send = (refspec: string): Choice => ({ reasons, refspecs: [parseRefspec(refspec)] });
  const refuse = (why: string): Choice => ({ reasons, refusal: { why } });
  const wantRefspec = (why: string): Choice => ({ reasons, refusal: { why, needsRefspec: true } });
  if (mode === "matching") return send(":");
  if (branch === null)
    return refuse(mode === "nothing" ? "a push has to name what it sends" : "HEAD is not on a branch");
  const own = HEADS + branch;
  if (mode === "nothing") return wantRefspec("a push has to name what it sends");
  if (mode === "current" || (mode === "simple" && remote !== fetchRemote)) return send(`${own}:${own}`);
  if (mode !== "simple" && mode !== "upstream") return refuse(`it does not know the value "${mode}" of push.default`);
  if (remote !== fetchRemote)
    return wantRefspec(`${branch} pulls from ${fetchRemote}, so it has no upstream on ${remote}`);

  const [merge = null, ...more] = get(`branch.${branch}.remote`).length > 0 ? get(`branch.${branch}.merge`) : [];
  if (!merge) {
    const auto = get("push.autoSetupRemote").at(-1);
    if (!auto || !config.machine.git.has("autoSetupRemote")) return wantRefspec(`${branch} has no upstream`);
    const isOn = parseBoolean(auto.value) === true;
    const state = isOn ? "on" : "off";
    reasons.push({ text: `push.autoSetupRemote is ${state}`, entry: auto });
    return isOn ? send(`${own}:${own}`) : wantRefspec(`${branch} has no upstream`);
  }
  reasons.unshift(...[merge, ...more].map((entry) => ({ text: "its upstream", entry })));
  if (more.length > 0) return wantRefspec(`${branch} has several upstreams`);
  if (mode === "upstream" || merge.value === own) return send(`${own}:${merge.value}`);
  return wantRefspec(`the upstream of ${branch} is ${merge.value?.replace(HEADS, "")}, a branch of another name`);
}

function chooseRefspecs(remote: Remote, otherwise: () => Choice): Choice {
  const reasons: Reason[] = remote.push.map((entry) => ({
    text: `remote.${remote.name}.push is "${entry.value}"`,
    entry,
  }));
  if (isMirror(remote))
    reasons.push({ text: `remote.${remote.name}.mirror is on`, entry: remote.mirror.at(-1) ?? null });
  if (reasons.length === 0) return otherwise();
  return { reasons, refspecs: remote.push.length > 0 ? refspecsIn(remote.push) : [parseRefspec("+refs/*:refs/*")] };
}

/**
 * What `git push [remote]` would do with a branch checked out, or with null a detached HEAD. It asks no remote.
 * The predictor is made once for a repository, because `tracking` asks about every branch.
 */
export function pushPredictor(repo: Repo): (branch: BranchName | null, named?: string) => Prediction {
  const { config, refs, remotes } = repo;
  const byKey = new Map<string, Entry[]>();
  for (const entry of config.entries) {
    const sameKey = byKey.get(entry.key);
    if (sameKey) sameKey.push(entry);
    else byKey.set(entry.key, [entry]);
  }
  const get: Lookup = (key) => byKey.get(canonicalKey(key) ?? "") ?? [];
  const rewrites = { entries: config.entries.filter(({ key }) => key.startsWith("url.")) };

  return (branch, named) => {
    const ofBranch = (key: string): string[] => (branch === null ? [] : [`branch.${branch}.${key}`]);
    const [pullsFrom, whyPulls] = chooseRemote(config, remotes, get, ofBranch("remote"));
    const [name, whyRemote] =
      named === undefined
        ? chooseRemote(config, remotes, get, [...ofBranch("pushRemote"), "remote.pushDefault", ...ofBranch("remote")])
        : [named, { text: "as you named it", entry: null }];
    const remote = repo.remoteNamed(name);
    const nothing = { updates: [], whyRemote, whyBranches: [], restsOnLastFetch: false };
    if (remote.url.length === 0 && named === undefined && !whyRemote.entry) {
      const why =
        remotes.size > 0 ? "no setting says which remote to push to, and there is no origin" : "there is no remote";
      return { ...nothing, remote: null, urls: [], refusal: { why } };
    }
    const urls = pushUrls(rewrites, remote);
    // Git takes an unknown remote's name for a URL. A bare word that is no folder either leads nowhere.
    const leadsNowhere = ({ url, decidedBy }: PushUrl): boolean =>
      decidedBy.length === 0 && url !== "." && !/[:/]/.test(url) && !isLocalRepository(config, url);
    if (urls.some(leadsNowhere))
      return { ...nothing, remote, urls: [], refusal: { why: `there is no remote named ${name}` } };

    // With no origin to pull from, an old Git takes every push for one to the branch's own remote.
    const canPull = whyPulls.entry !== null || Boolean(remotes.get(pullsFrom)?.url.length);
    const fetchRemote = canPull || config.machine.git.has("pullsFromAbsentOrigin") ? pullsFrom : name;
    const choice = chooseRefspecs(remote, () => byPushDefault(config, get, branch, name, fetchRemote));
    const known = { ...nothing, remote, urls, whyBranches: choice.reasons };
    if ("refusal" in choice) return { ...known, refusal: choice.refusal };
    const matched = matchRefs(config, refs, remote, choice.refspecs, branch);
    const restsOnLastFetch =
      isMirror(remote) || choice.refspecs.some(({ source, target }) => source === "" && target === "");
    if (matched.kind === "refused") return { ...known, restsOnLastFetch, refusal: { why: matched.why } };
    return { ...known, restsOnLastFetch, refusal: null, updates: matched.updates };
  };
}

function isLocalRepository({ machine, repository }: Resolution, name: string): boolean {
  const path = absolute(machine, name, repository ? homeOf(repository) : machine.cwd);
  return ["", ".git"].some((suffix) => machine.fs.stat(path + suffix).kind === "directory");
}

/** Where the prediction sends this branch, as full ref names. */
export function targetsOf({ updates }: Prediction, branch: string): string[] {
  return updates.filter(({ local }) => local === branch).map(({ ref }) => ref);
}
