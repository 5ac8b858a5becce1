import { type ByteString, fromBytes, toBytes } from "#core/base/bytes.ts";
import { valueFor } from "#core/config/model.ts";
import { headerValues, type Ident, parseIdent, type RawCommit } from "#core/git/commit-objects.ts";
import type { Machine } from "#core/git/installation.ts";
import { asCommitted } from "#model/identity/identity.ts";
import { type FullStandard, isWrong } from "#model/profiles/emails/standard.ts";

const isLatin1 = (encoding: string): boolean => /^(iso-?8859-1|latin-?1)$/i.test(encoding);

/** Returns the name in the object's own encoding, or null if that encoding cannot hold it. */
function encodeName(name: string, encoding: string): ByteString | null {
  if (/^utf-?8$/i.test(encoding) || toBytes(name) === name) return toBytes(name);
  return isLatin1(encoding) && Buffer.from(name, "latin1").toString("latin1") === name ? name : null;
}

/** Git takes only the last paragraph for trailers, and never the subject. */
function withTrailers(message: ByteString, correct: (ident: ByteString) => ByteString): ByteString {
  const blankLine = /\n[ \t\r]*\n/g;
  const text = message.slice(1).trimEnd();
  const gap = [...text.matchAll(blankLine)].at(-1);
  if (!gap) return message;
  const start = gap.index + 1;
  const trailer = /^([\w-]+[ \t]*:[ \t]*)([^<\n]*<[^>\n]*>)/gim;
  return (
    message.slice(0, start) +
    message.slice(start).replace(trailer, (_, key: string, ident: string) => key + correct(ident))
  );
}

/** The commit or tag with the expected name and email wherever it had one of the user's wrong ones. */
export function corrected(machine: Machine, object: RawCommit, standard: FullStandard): RawCommit {
  const { expected } = standard;
  const encoding = headerValues(object, "encoding")[0] ?? "UTF-8";
  const rightName = encodeName(asCommitted(machine, valueFor(expected, "user.name") ?? ""), encoding);
  const isOurs = ({ name, email }: Ident): boolean =>
    isWrong({ name: isLatin1(encoding) ? name : fromBytes(name), email: fromBytes(email) }, standard);
  const correct = (value: ByteString): ByteString => {
    const ident = parseIdent(value);
    return isOurs(ident) ? `${rightName || ident.name} <${toBytes(expected.email)}>${ident.date}` : value;
  };
  return {
    headers: object.headers.map(([header, value]) => [
      header,
      /^(author|committer|tagger)$/.test(header) ? correct(value) : value,
    ]),
    message: withTrailers(object.message, correct),
  };
}
