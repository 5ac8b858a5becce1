import { INVISIBLE } from "../base/text.ts";

export function sameAddress(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Why this cannot be an address, or null. Lenient on purpose: `me@localhost` and `1+app[bot]@host` are in real use. */
export function addressFault(address: string): string | null {
  if (address === "") return "it is empty";
  if (/[“”‘’„«»]/.test(address)) return "it holds typographic quotes, which Git takes as part of the address";
  if (INVISIBLE.test(address)) return "it holds a space or an invisible character";
  if (/[<>",;\\]/.test(address)) return "it holds punctuation that no address has";
  return /^[^@]+@[^@]+$/.test(address) ? null : 'it is not of the form "name@host"';
}

/** The address that a malformed one was probably meant to be. */
export function intendedAddress(text: string): string | null {
  const candidates = text
    .split(INVISIBLE)
    .flatMap((word) => word.split(/[“”‘’„«»<>",;\\=]/))
    .filter((part) => addressFault(part) === null);
  return candidates.length === 1 && !/^\S+ \S+@/.test(text.replace(/^= /, "")) ? (candidates[0] ?? null) : null;
}
