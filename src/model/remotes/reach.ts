import { HEADS } from "#core/git/names.ts";
import type { Repo } from "#model/repo/repo.ts";
import { pushPredictor } from "./predict.ts";

/** One ref of one server that a plain `git push` would update, with this branch checked out. */
export interface Destination {
  branch: string;
  remote: string;
  url: string;
  ref: string;
}

function destinationsOf(repo: Repo, branches: string[]): Destination[] {
  const predict = pushPredictor(repo);
  return branches.flatMap((branch) => {
    const { remote, urls, updates } = predict(branch);
    return urls.flatMap(({ url }) => updates.map(({ ref }) => ({ branch, remote: remote?.name ?? "", url, ref })));
  });
}

/** Where a plain push of these branches would go under the second config, and does not under the first. */
export function newDestinations(
  before: Repo,
  after: Repo,
  branches = before.refs.list(HEADS).map((ref) => ref.slice(HEADS.length)),
): Destination[] {
  const identify = ({ branch, url, ref }: Destination): string => `${branch} ${ref} ${url}`;
  const reached = new Set(destinationsOf(before, branches).map(identify));
  return destinationsOf(after, branches).filter((destination) => !reached.has(identify(destination)));
}
