import { HEADS } from "#core/git/names.ts";

export interface Refspec {
  source: string;
  /** What follows the colon, or undefined if the refspec has no colon. */
  target: string | undefined;
  forced: boolean;
  /** The refspec starts with "^", and so leaves refs out. */
  negative: boolean;
}

export function parseRefspec(text: string): Refspec {
  const body = text.replace(/^[+^]/, "");
  const colon = body.lastIndexOf(":");
  const source = colon < 0 ? body : body.slice(0, colon);
  return {
    source: source === "@" ? "HEAD" : source,
    target: colon < 0 ? undefined : body.slice(colon + 1),
    forced: text.startsWith("+"),
    negative: text.startsWith("^"),
  };
}

/** Returns what `ref` becomes when the pattern `from` is mapped onto `to`, or null if it does not match `from`. */
export function mapRef(ref: string, from: string, to: string): string | null {
  const [start = "", end] = from.split("*");
  if (end === undefined) return ref === from ? to : null;
  if (!ref.startsWith(start) || !ref.slice(start.length).endsWith(end)) return null;
  return to.replace("*", () => ref.slice(start.length, ref.length - end.length));
}

export function isLeftOut(refspecs: Refspec[], ref: string): boolean {
  return refspecs.some(({ source, negative }) => negative && mapRef(ref, source, "") !== null);
}

/** Whether this refspec of remote.<name>.push pairs the branch with that full ref. */
export function sendsBranchTo({ source, target }: Refspec, branch: string, isCurrent: boolean, ref: string): boolean {
  const qualified = (name: string): string => (name.startsWith("refs/") ? name : HEADS + name.replace(/^heads\//, ""));
  const from = source === "HEAD" && isCurrent ? HEADS + branch : qualified(source);
  return mapRef(HEADS + branch, from, target ? qualified(target) : from) === ref;
}
