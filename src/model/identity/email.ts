import { INVISIBLE } from "#core/base/text.ts";

export function sameEmail(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}

/**
 * Returns why this cannot be an email, or null if it can. It is lenient because `me@localhost` and `1+app[bot]@host`
 * are in real use.
 */
export function emailFault(email: string): string | null {
  const plainEmail = /^[\w.+-]+@[\w.-]+$/;
  if (plainEmail.test(email)) return null;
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

export function domainOf(email: string): string {
  return email.slice(email.lastIndexOf("@") + 1).toLowerCase();
}

const MAIL_PROVIDERS =
  /^(gmail|googlemail|outlook|hotmail|live|msn|yahoo|ymail|aol|icloud|me|mac|proton|protonmail|pm|tuta|tutanota|fastmail|hey|zoho|gmx|web|mail|email|posteo|mailbox|t-online|yandex|ya|bk|list|inbox|rambler|qq|foxmail|163|126|yeah|sina|naver|daum|hanmail|orange|free|laposte|libero|seznam|wp|o2|ukr|duck|pobox|riseup|disroot|comcast)(\.co|\.com)?\.[a-z]+$/;

/** Anyone can have an email there, so sharing it says nothing about who people work for. */
export function isSharedDomain(domain: string): boolean {
  const noOrganisation = /(^|\.)no-?reply\.|^localhost|^[^.]*$|\.local(domain)?$/;
  return MAIL_PROVIDERS.test(domain) || noOrganisation.test(domain);
}

/**
 * Whether this is an email that test suites, or Git's own hint, leave behind. A reserved domain alone is not enough:
 * people use those on purpose.
 */
export function isPlaceholder(email: string): boolean {
  const [user = "", domain = ""] = email.toLowerCase().split("@");
  const exampleDomain =
    /^(example|test|email|domain|foo|bar)\.(com|org|net)$|(^|\.)(example|test|invalid|local|localhost)$/;
  const unreal = exampleDomain.test(domain);
  const exampleUser =
    /^(t|test(er|ing|user)?\d*|you|your[._-]?(e?mail|name)?|user|foo|nobody|dummy|fake|example|(john|jane)\.?doe)$/;
  return unreal && exampleUser.test(user);
}

/** Whether the emails differ only in that one letter is wrong, missing or too many, or two have changed places. */
export function isTypoOf(email: string, other: string): boolean {
  const [a, b] = [email.toLowerCase(), other.toLowerCase()];
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const goOnAlike = (inA: number, inB: number): boolean => a.slice(at + inA) === b.slice(at + inB);
  const areSwapped = a[at] === b[at + 1] && a[at + 1] === b[at] && goOnAlike(2, 2);
  return a !== b && (goOnAlike(1, 1) || goOnAlike(1, 0) || goOnAlike(0, 1) || areSwapped);
}
