import { INVISIBLE } from "../base/text.ts";

export function sameEmail(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Why this cannot be an email, or null. Lenient on purpose: `me@localhost` and `1+app[bot]@host` are in real use. */
export function emailFault(email: string): string | null {
  if (email === "") return "it is empty";
  if (/[“”‘’„«»]/.test(email)) return "it holds typographic quotes, which Git takes as part of the email";
  if (INVISIBLE.test(email)) return "it holds a space or an invisible character";
  if (/[<>",;\\]/.test(email)) return "it holds punctuation that no email has";
  return /^[^@]+@[^@]+$/.test(email) ? null : 'it is not of the form "name@host"';
}

/** The email that a malformed one was probably meant to be. */
export function intendedEmail(text: string): string | null {
  const candidates = text
    .split(INVISIBLE)
    .flatMap((word) => word.split(/[“”‘’„«»<>",;\\=]/))
    .filter((part) => emailFault(part) === null);
  return candidates.length === 1 && !/^\S+ \S+@/.test(text.replace(/^= /, "")) ? (candidates[0] ?? null) : null;
}
