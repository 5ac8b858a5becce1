import { remedy } from "#core/base/remedy.ts";
import { plural } from "#core/base/text.ts";
import { booleanFor } from "#core/config/model.ts";
import { listCommits } from "#core/git/log.ts";
import { HEADS } from "#core/git/names.ts";
import { unsignedCommits } from "#features/audit/unsigned.ts";
import { repoOf } from "#model/repo/repo.ts";
import { type Check, finding } from "../finding.ts";

const MOST_READ = 1000;

/**
 * Finds a commit from before signing was switched on, or by a tool that does not sign. A server may refuse the whole
 * push.
 */
export const commitUnsigned: Check = ({ config, identity }) => {
  const repo = repoOf(config);
  const email = identity.committer.email.value;
  if (!repo?.workTree || !email || !booleanFor(config, "commit.gpgSign", false)) return [];
  const { machine, branch } = repo;
  const tip = branch === null ? null : repo.refs.hash(HEADS + branch);
  if (tip === null || repo.remotes.size === 0) return [];
  const unsigned = unsignedCommits(machine, [tip], email, `-${MOST_READ}`);
  const [newest] = unsigned.length > 0 ? listCommits(machine, unsigned.slice(0, 1), "--no-walk") : [];
  if (!newest) return [];
  const which = `${newest.hash.slice(0, 10)} (${newest.subject})`;
  const [subject, them] =
    unsigned.length > 1
      ? [`${plural(unsigned.length, "outgoing commit")}, up to ${which}, are`, "them"]
      : [`the outgoing commit ${which} is`, "it"];
  const message = `commit.gpgSign is on, but ${subject} not signed. A server that requires signatures will refuse the push.`;
  return [finding("commit-unsigned", "warning", null, message, remedy(`Sign ${them}`, "gitguard audit --sign --fix"))];
};
