import type { Env } from "#core/base/host.ts";
import { once } from "#core/base/once.ts";
import { type Entry, type Resolution, valueFor } from "#core/config/model.ts";
import { HEADS } from "#core/git/names.ts";
import { parseUrl } from "#core/git/url.ts";
import { type Prediction, pushPredictor } from "#model/remotes/predict.ts";
import { fetchUrl, isMirror, type PushUrl, pushUrls, type Remote } from "#model/repo/remotes.ts";
import { Repo } from "#model/repo/repo.ts";
import { type CredentialUse, credentialUse, noCredentials, readOnlyCredentials } from "./credentials.ts";
import { type PushStage, stageReached } from "./push-stage.ts";
import { wantedPassphrase, withoutQuestions } from "./questions.ts";
import { carefulSsh, greetedAccount, SSH_PROGRESS } from "./ssh.ts";
import { type Attempt, NO_HOOKS, type Stage, type StagedSetting } from "./stage.ts";

/** All that is known of one dry run of a push. */
export interface DryRun {
  remote: Remote;
  destination: PushUrl;
  /** What a plain push would do, if it goes to this remote. */
  usual: Prediction | null;
  /** Its stderr is without ssh's account of its progress. */
  attempt: Attempt;
  sshLog: string;
  reached: PushStage;
  credentials: CredentialUse;
  wantedPassphrase: boolean;
  /** Asks the server whom it takes the user for. That is one more connection. */
  greet(): Promise<string | null>;
}

export interface DryRunOptions {
  /** Variables that point Git at another Git folder. */
  place?: Env;
  sendsPassword: boolean;
}

const DRY_RUN = ["push", "--dry-run", "--porcelain", "--no-verify", "--no-recurse-submodules"];
/** This refspec matches nothing, and so asks the server for no more than leave to push. */
const NO_REFS = "refs/gitguard/none/*:refs/gitguard/none/*";
const STAND_IN = "gitguard-rehearsal";

/** Chooses a plain push, with no refspec, unless Git would refuse one only because the branch is new or absent. */
function refspecsFor(remote: Remote, { refusal, whyBranches }: Prediction, hasTip: boolean): string[] {
  if (remote.push.length > 0 || isMirror(remote)) return [];
  if (!hasTip) return [NO_REFS];
  // An upstream that is no ref's name is a fault of its own, which the plain push has to show.
  const upstream = whyBranches.find(({ entry }) => entry?.key.endsWith(".merge"))?.entry;
  const hasOddUpstream = upstream ? !/^[^/]/.test(upstream.value ?? "") : false;
  return refusal?.needsRefspec && !hasOddUpstream ? [NO_REFS] : [];
}

/** Git pushes to all of a remote's URLs at once. To try one, it gets a copy of the remote that has only that one. */
function withOneUrl({ entries }: Resolution, remote: Remote, { decidedBy: [line] }: PushUrl): StagedSetting[] {
  const prefix = `remote.${remote.name}.`;
  const isWanted = (entry: Entry): boolean =>
    entry.key.startsWith(prefix) && (entry === line || !/\.(push)?url$/.test(entry.key));
  const copy = entries
    .filter(isWanted)
    .map(({ key, value }): StagedSetting => [`remote.${STAND_IN}.${key.slice(prefix.length)}`, value ?? "true"]);
  return line?.key.endsWith(".pushurl") ? [[`remote.${STAND_IN}.url`, line.value ?? ""], ...copy] : copy;
}

/** Returns what every call to a remote needs, so that it asks nothing unattended and stores nothing. */
async function carefully(
  stage: Stage,
  { url }: PushUrl,
  { sendsPassword }: DryRunOptions,
): Promise<{ env: Env; settings: StagedSetting[]; greet: DryRun["greet"] }> {
  const parsed = parseUrl(url);
  const ssh = parsed.transport === "ssh" ? await carefulSsh(stage, parsed) : null;
  const cookies = stage.config.entries
    .filter(({ key }) => /^http\..*savecookies$/s.test(key))
    .map(({ key }): StagedSetting => [key, "false"]);
  const credentials = sendsPassword ? readOnlyCredentials(stage) : noCredentials(stage);
  return {
    // Git asks GIT_ASKPASS before any other program, even when it is empty.
    env: { ...withoutQuestions(stage), ...ssh?.env, ...(sendsPassword ? {} : { GIT_ASKPASS: "" }) },
    settings: [...NO_HOOKS, ...(parsed.transport === "https" ? [...credentials, ...cookies] : [])],
    greet: once(async () => ssh && greetedAccount(stage, ssh, parsed)),
  };
}

/** Signs in and asks for leave to push, but sends nothing. */
export async function dryRun(
  stage: Stage,
  remote: Remote,
  destination: PushUrl,
  manner: DryRunOptions,
): Promise<DryRun> {
  const { config, repo } = stage;
  const { branch, refs } = repo;
  // A trial changes the settings, and they decide where a push goes.
  const predict = pushPredictor(new Repo(config, repo));
  const usual = predict(branch);
  const isUsual = usual.remote?.name === remote.name;
  const hasSeveral = pushUrls(config, remote).length > 1;
  const hasTip = branch !== null && refs.hash(HEADS + branch) !== null;
  const refspecs = refspecsFor(remote, predict(branch, remote.name), hasTip && isUsual && !hasSeveral);
  // Any other mode would push submodules, or run their hooks.
  const submodules = valueFor(config, "push.recurseSubmodules") === "check" ? ["--recurse-submodules=check"] : [];
  const { env, settings, greet } = await carefully(stage, destination, manner);
  const traces = { GIT_TRACE2_EVENT: stage.path("events"), GIT_TRACE_PACKET: stage.path("packets") };
  const raw = await stage.git({
    args: [...DRY_RUN, ...submodules, "--", hasSeveral ? STAND_IN : remote.name, ...refspecs],
    env: { ...env, ...traces, ...manner.place },
    settings: [...settings, ...(hasSeveral ? withOneUrl(config, remote, destination) : [])],
  });
  const attempt = { ...raw, stderr: raw.stderr.replaceAll("\r\n", "\n").replace(SSH_PROGRESS, "") };
  const evidence = {
    attempt,
    sshLog: raw.stderr.replaceAll("\r\n", "\n").match(SSH_PROGRESS)?.join("") ?? "",
    credentials: credentialUse(stage),
    wantedPassphrase: wantedPassphrase(stage),
    greet,
  };
  const traced = { events: stage.take("events") ?? "", packets: stage.take("packets") ?? "" };
  const reached = await stageReached(parseUrl(destination.url), { ...evidence, ...traced });
  return { remote, destination, usual: isUsual ? usual : null, reached, ...evidence };
}

export async function canFetch(stage: Stage, remote: Remote): Promise<boolean> {
  const source = { url: fetchUrl(stage.config, remote), decidedBy: [] };
  const { env, settings } = await carefully(stage, source, { sendsPassword: true });
  const { ok } = await stage.git({ args: ["ls-remote", "--", remote.name, "HEAD"], env, settings });
  // Reading the notes clears them, so that the next dry run does not take them for its own.
  credentialUse(stage);
  return ok;
}
