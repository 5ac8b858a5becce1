import { spellingsOf } from "#core/git/ref-store.ts";
import { hasFlag, type PushArguments } from "#model/remotes/flags.ts";
import { parseRefspec, type Refspec } from "#model/repo/refspec.ts";
import { isMirror, type Remote, refspecsIn } from "#model/repo/remotes.ts";

/**
 * Whether a push is forced. It is "unknown" if the command line could not be read. Git itself refuses a plain push that
 * would replace anything.
 */
export type Forcing = "forced" | "plain" | "unknown";

const FORCING_FLAGS = ["force", "force-with-lease", "mirror"];

/** A refspec with no target may be sent on to any name by the config, or by HEAD. */
function mayLeadTo({ source, target = source }: Refspec, ref: string): boolean {
  const needsExactName = ref.startsWith("refs/tags/") && !target.includes("*");
  return needsExactName ? spellingsOf(target).includes(ref) : true;
}

export function forcingOf(remote: Remote, typed: PushArguments | null, ref: string): Forcing {
  if (typed === null) return "unknown";
  const refspecs = [...typed.operands.slice(1).map(parseRefspec), ...refspecsIn(remote.push)];
  const byRefspec = refspecs.some((refspec) => refspec.forced && mayLeadTo(refspec, ref));
  return byRefspec || isMirror(remote) || FORCING_FLAGS.some((flag) => hasFlag(typed, flag)) ? "forced" : "plain";
}

export const FLAGS_UNKNOWN = "On this system gitguard cannot see the flags of a push, so it takes the safe side.";
