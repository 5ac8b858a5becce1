import type { Host } from "#core/base/host.ts";
import { lines } from "#core/base/text.ts";
import { headerValues, identEnv, type RawCommit, type Signing, signingOptions } from "./commit-objects.ts";
import type { Signature } from "./log.ts";
import { TAGS } from "./names.ts";
import { askGit, gitText } from "./run.ts";

export interface AnnotatedTag {
  ref: string;
  hash: string;
  tagger: Signature;
  time: number;
}

export function annotatedTags(host: Host): AnnotatedTag[] {
  const format = "--format=%(refname)%00%(objectname)%00%(taggername)%00%(taggeremail)%00%(taggerdate:unix)";
  return lines(gitText(host, ["for-each-ref", format, TAGS])).flatMap((line) => {
    const [ref = "", hash = "", name = "", email, time] = line.split("\0");
    return email ? [{ ref, hash, tagger: { name, email: email.slice(1, -1) }, time: Number(time) }] : [];
  });
}

/** A tag's signature is the end of its message. */
export const TAG_SIGNATURE = /^-----BEGIN (PGP SIGNATURE|SSH SIGNATURE|SIGNED MESSAGE)-----\n.*/ms;

/** Runs a command that insists on writing a ref, returns what it wrote there, and puts the ref back as it was. */
export function valueWrittenTo(
  host: Host,
  gitDir: string,
  ref: string,
  before: string | null,
  write: () => void,
): string {
  try {
    write();
    return gitText(host, ["rev-parse", "--verify", ref]);
  } finally {
    askGit(host, ["update-ref", ...(before ? [ref, before] : ["-d", ref])], { asOwnerOf: gitDir });
  }
}

/** Only `git tag` signs a tag. `old` is the present value of the ref of that name. */
export function writeSignedTag(
  host: Host,
  gitDir: string,
  ref: string,
  old: string,
  tag: RawCommit,
  signing: Signing,
): string {
  const options = ["-f", "-u", signing.key, "--cleanup=verbatim", "-F", "-"];
  const args = [...signingOptions(signing), "tag", ...options, ref.slice(TAGS.length), ...headerValues(tag, "object")];
  const input = Buffer.from(tag.message.slice(1), "latin1");
  return valueWrittenTo(host, gitDir, ref, old, () =>
    gitText(host, args, { input, env: identEnv(tag, "committer", "tagger"), asOwnerOf: gitDir }),
  );
}

export function isSignedTag(object: RawCommit): boolean {
  return headerValues(object, "tag").length > 0 && TAG_SIGNATURE.test(object.message);
}
