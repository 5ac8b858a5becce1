import { decode } from "#core/base/bytes.ts";
import type { Env, Host } from "#core/base/host.ts";
import type { RunResult } from "#core/base/programs.ts";
import { lines } from "#core/base/text.ts";
import type { Machine } from "./installation.ts";
import { runGit } from "./run.ts";

/** How a connection is made. The functions here are the only ones outside --verify that make any. */
export interface Manner {
  seconds: number;
  /** There is a terminal, and the user expects to be asked for a passphrase. */
  mayPrompt: boolean;
}

export interface NoAnswer {
  kind: "no-answer";
  why: string;
}

export interface RemoteRefs {
  kind: "refs";
  /** The hash of each ref, by the ref's full name. A tag has the hash of what it tags. */
  tips: Map<string, string>;
  /** The remote's default branch, or null if the remote names none. */
  head: string | null;
}

const NO_PROMPTS: Env = { GIT_TERMINAL_PROMPT: "0", SSH_ASKPASS: "false", SSH_ASKPASS_REQUIRE: "force" };

function connect(host: Host, args: string[], { seconds, mayPrompt }: Manner): RunResult {
  // The hook scripts of earlier releases switch every protocol off.
  const isOffByScript = host.env.GITGUARD_SCRIPT !== undefined && host.env.GIT_ALLOW_PROTOCOL === "none";
  const protocols = isOffByScript ? undefined : host.env.GIT_ALLOW_PROTOCOL;
  const env = { GIT_ALLOW_PROTOCOL: protocols, LANGUAGE: "en", ...(mayPrompt ? {} : NO_PROMPTS) };
  return runGit(host, args, { env, timeout: seconds * 1000 });
}

function noAnswer({ timedOut, stderr }: RunResult, { seconds }: Manner): NoAnswer {
  const [firstWords = "Git gave no reason"] = lines(stderr.replaceAll("\r", ""));
  const why = timedOut ? `no answer in ${seconds} seconds` : firstWords.replace(/^(fatal|error): /, "");
  return { kind: "no-answer", why };
}

/** `remote` is a name or a URL. */
export function listRemoteRefs(host: Host, remote: string, manner: Manner): RemoteRefs | NoAnswer {
  const result = connect(host, ["ls-remote", "--symref", "--", remote], manner);
  if (!result.ok) return noAnswer(result, manner);
  const listing = decode(result.stdout);
  const rows = listing.matchAll(/^([0-9a-f]{40,64})\t(refs\/.*?)(?:\^\{\})?$/gm);
  return {
    kind: "refs",
    tips: new Map([...rows].map(([, hash = "", ref = ""]) => [ref, hash])),
    head: /^ref: refs\/heads\/(.*)\tHEAD$/m.exec(listing)?.[1] ?? null,
  };
}

export type WhatItHas = { kind: "commits"; commits: string[] } | { kind: "unsupported" } | NoAnswer;

/** Every commit is offered in turn. Before 2.36, Git went on to submodules and housekeeping even here. */
const NEGOTIATE = [
  ...["-c", "protocol.version=2", "-c", "fetch.negotiationAlgorithm=consecutive"],
  ...["fetch", "--negotiate-only", "--recurse-submodules=no", "--no-auto-gc", "--no-write-commit-graph"],
];
/** Git fails like this once it has offered the whole history of a tip, and the server had none of it. */
const RAN_OUT_OF_COMMITS = /expected 'acknowledgments', received 'packfile'/;
const CANNOT_NEGOTIATE = /wait-for-done|requires protocol v2|does not support --negotiate-only/;

/**
 * The newest commits below these tips that the server has. It answers for commits that no ref holds too, such as those of a
 * deleted branch. Nothing is written to this repository.
 */
export function askWhatItHas(machine: Machine, remote: string, tips: string[], manner: Manner): WhatItHas {
  if (!machine.git.has("negotiateOnly")) return { kind: "unsupported" };
  const offered = tips.map((tip) => `--negotiation-tip=${tip}`);
  const result = connect(machine, [...NEGOTIATE, ...offered, "--", remote], manner);
  if (CANNOT_NEGOTIATE.test(result.stderr)) return { kind: "unsupported" };
  if (result.ok) return { kind: "commits", commits: lines(decode(result.stdout)) };
  if (!RAN_OUT_OF_COMMITS.test(result.stderr)) return noAnswer(result, manner);
  // What Git had found below any other tip is lost with that failure.
  const answers = tips.length > 1 ? tips.map((tip) => askWhatItHas(machine, remote, [tip], manner)) : [];
  const commits = answers.flatMap((answer) => (answer.kind === "commits" ? answer.commits : []));
  return answers.find(({ kind }) => kind !== "commits") ?? { kind: "commits", commits };
}
