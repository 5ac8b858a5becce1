import type { Resolution } from "#core/config/model.ts";
import type { RefStore } from "#core/git/ref-store.ts";
import { HEADS } from "#core/git/repository.ts";
import { pushPredictor } from "./predict.ts";

/** One ref of one server that a plain `git push` would update, with this branch checked out. */
export interface Destination {
  branch: string;
  remote: string;
  url: string;
  ref: string;
}

function destinationsOf(config: Resolution, refs: RefStore, branches: string[]): Destination[] {
  const predict = pushPredictor(config, refs);
  return branches.flatMap((branch) => {
    const { remote, urls, updates } = predict(branch);
    return urls.flatMap(({ url }) => updates.map(({ ref }) => ({ branch, remote: remote?.name ?? "", url, ref })));
  });
}

/** Where a plain push of these branches would go under the second config, and does not under the first. */
export function newDestinations(
  before: Resolution,
  after: Resolution,
  refs: RefStore,
  branches = refs.list(HEADS).map((ref) => ref.slice(HEADS.length)),
): Destination[] {
  const identify = ({ branch, url, ref }: Destination): string => `${branch} ${ref} ${url}`;
  const reached = new Set(destinationsOf(before, refs, branches).map(identify));
  return destinationsOf(after, refs, branches).filter((destination) => !reached.has(identify(destination)));
}
