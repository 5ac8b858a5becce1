import type { BranchName, Hash } from "#core/git/names.ts";
import type { Loss } from "#model/history/replacement.ts";
import type { GuardSettings } from "#model/policy/settings.ts";
import type { Remote } from "#model/repo/remotes.ts";
import type { Repo } from "#model/repo/repo.ts";
import type { Upstream } from "#model/repo/upstreams.ts";
import type { Forcing } from "./forcing.ts";
import type { Intent } from "./intent.ts";
import type { RemoteRole } from "./ownership.ts";
import type { Recreation } from "./recreation.ts";
import type { Server } from "./server.ts";

/** One remote branch that the push would change. */
export interface BranchUpdate {
  /** The source as Git gives it to the hook: a full ref name, or what the user typed. */
  source: string;
  /** The local branch that the source stands for. */
  local: BranchName | null;
  target: BranchName;
  /** The commit that is pushed, or null if the push deletes the branch. */
  newHash: Hash | null;
  /** The remote's tip before the push, or null if the push creates the branch. */
  oldHash: Hash | null;
  isProtected: boolean;
  /** The source is the target under another spelling: upstream/main for main, or a symbolic ref. */
  sameBranch: boolean;
  /** A refspec in remote.<name>.push sends the local branch to this target. */
  configured: boolean;
  recreates: Recreation | null;
  /** The old tip is no ancestor of the new one, and the push may be forced. Git itself refuses one that is not. */
  rewrites: boolean;
  forcing: Forcing;
  /** What the remote's branch would lose. It is also "nothing" if the user has allowed the branch to be overwritten. */
  loss: Loss;
  /** The protected branch of the user's fork goes back to the project's, and loses only the user's own commits. */
  resetsFork: boolean;
  /** How many commits of the user's the branch loses, if it is then left with none of its own. */
  emptiedOf: number;
  /** The commits that someone had taken off the remote's branch by force, and that would come back. */
  returning: Hash[];
  /** The copies of such commits that would go to an unprotected branch. They may be picked on purpose. */
  pickedBack: Hash[];
  /** Someone has taken work off the branch by force, so every push to it needs a verdict. */
  wasPurged: boolean;
  /** The user spelt out the target's name. No upstream or setting led there. */
  isTyped: boolean;
  /** The commits that the branch would hold beside their rebased copies. */
  doubled: Hash[];
  /** The project's branch of the same name has the commit already. Worked out only where direct pushes are forbidden. */
  onlyCatchesUp: boolean;
  /** The local branch with the target's name contains the commit. Worked out for protected branches only. */
  inLocalBranch: boolean;
}

/** One tag that the push would create, move or delete. */
export interface TagUpdate extends Pick<BranchUpdate, "source" | "newHash" | "oldHash" | "forcing"> {
  name: string;
  /** Only a tag that the remote already has can be protected. */
  isProtected: boolean;
  /** The tag is new, and its history shares no commit with the remote's branches. */
  isUnrelated: boolean;
}

export interface PushFacts {
  /** The remote's name; for a URL that is no remote's, the URL without its password. */
  remote: string;
  settingsOfRemote: Remote;
  repo: Repo;
  intent: Intent;
  /** The remote whose name suggests that it is the user's fork of this one. */
  fork: string | null;
  role: RemoteRole;
  /** The repository knows of another remote than this. */
  hasOtherRemotes: boolean;
  mirrors: boolean;
  /** The repository was made only to push from, as by a deploy script. */
  isThrowaway: boolean;
  server: Server;
  updates: BranchUpdate[];
  tags: TagUpdate[];
  upstreams: ReadonlyMap<string, Upstream>;
  settings: GuardSettings;
}
