import * as fs from "node:fs";
import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { absolute } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import { excluding, revList } from "#core/git/log.ts";
import { type Hash, HEADS, REMOTES } from "#core/git/names.ts";
import { openRefs } from "#core/git/ref-store.ts";
import { askGit, gitText, isolated } from "#core/git/run.ts";
import type { Plan } from "./plan.ts";
import { repositoryOfRefs } from "./ref-changes.ts";
import { giveToFolderOwner, quietly } from "./staging.ts";

/** The user's config may be broken until this very plan is applied. */
const inRepository = (host: Host, gitDir: string): Host => ({ ...host, env: { ...host.env, ...isolated(gitDir) } });

function otherTips(plan: Plan): Hash[] {
  const repository = repositoryOfRefs(plan)?.repository;
  if (!repository) return [];
  const store = openRefs(plan.real, repository);
  const changed = new Set(plan.refs.map(({ ref }) => ref));
  const others = [...store.list(HEADS), ...store.list(REMOTES)].filter((ref) => !changed.has(ref));
  return others.flatMap((ref) => store.hash(ref) ?? []);
}

/**
 * Copies what the plan's refs give up into a pack of its own, and returns the paths of the `.keep` files that will keep
 * `git gc` away from it. A ref would keep the commits too, but a mirror push would send it.
 */
export function packGivenUp(plan: Plan): string[] {
  const givenUp = plan.refs.flatMap(({ before }) => before ?? []);
  const gitDir = plan.refs[0]?.gitDir;
  if (gitDir === undefined || givenUp.length === 0) return [];
  const host = inRepository(plan.real, gitDir);
  const lasting = plan.lastingTips.length > 0 ? plan.lastingTips : otherTips(plan);
  const staying = revList(host, [...lasting, ...plan.refs.flatMap(({ after }) => after ?? [])], "--no-walk");
  const prefix = absolute(host, gitText(host, ["rev-parse", "--git-path", "objects/pack/pack"]));
  const input = [...givenUp, ...excluding(staying), ""].join("\n");
  const args = ["pack-objects", "--revs", "--non-empty", "--missing=allow-any", "--quiet", prefix];
  return lines(gitText(host, args, { input, asOwnerOf: gitDir })).map((name) => `${prefix}-${name}.keep`);
}

const noteFor = (time: string): string =>
  `gitguard keeps this pack, so that "gitguard undo" can take back its change of ${time}.\n`;

/** `time` tells the journal's entries apart. Two that give up the same commits share a pack, and the later one owns it. */
export function keepPacks(host: Host, keepFiles: string[], time: string): void {
  for (const file of keepFiles) {
    fs.writeFileSync(file, noteFor(time));
    giveToFolderOwner(host, file);
  }
}

/** The packs themselves stay for `git gc`, which may have left objects that are in use in them alone. */
export function releasePacks(host: Host, keepFiles: string[], time: string): void {
  for (const file of keepFiles) if (readText(host.fs, file) === noteFor(time)) quietly(() => fs.unlinkSync(file));
}

/** Whether a ref may point at these again. `git update-ref` looks only at the tip, and not at what lies below it. */
export function areWhole(host: Host, gitDir: string, tips: Hash[]): boolean {
  const args = ["rev-list", "--objects", "--quiet", "--missing=allow-promisor", "--stdin", "--not", "--all"];
  return askGit(inRepository(host, gitDir), args, { input: `${tips.join("\n")}\n` }) !== null;
}
