import { HEADS } from "../git/repository.ts";

const qualified = (name: string): string => (name.startsWith("refs/") ? name : HEADS + name.replace(/^heads\//, ""));

/** The full refs to which the refspecs of `remote.<name>.push` send a branch. */
export function mappedTargets(refspecs: string[], branch: string, isCurrent: boolean): string[] {
  const ref = HEADS + branch;
  return refspecs.flatMap((refspec) => {
    const [source = "", target] = refspec.replace(/^\+/, "").split(":");
    if (source === "") return target === "" ? [ref] : [];
    const [start = "", end] = source.split("*");
    if (end === undefined) {
      const applies = source === "HEAD" || source === "@" ? isCurrent : qualified(source) === ref;
      return applies ? [target ? qualified(target) : ref] : [];
    }
    if (!ref.startsWith(start) || !ref.slice(start.length).endsWith(end)) return [];
    return [(target ?? source).replace("*", () => ref.slice(start.length, ref.length - end.length))];
  });
}
