import type { Message } from "#core/base/failure.ts";
import { once } from "#core/base/once.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import { withoutPrefix } from "#core/base/text.ts";
import { TAGS } from "#core/git/names.ts";
import { isProtectedTag, placeOfRule } from "#model/policy/settings.ts";
import { SKIP_SETTING } from "../skip.ts";
import type { PushFacts, TagUpdate } from "./facts.ts";
import { FLAGS_UNKNOWN, forcingOf } from "./forcing.ts";
import type { PushRequest } from "./input.ts";
import { pushRemedy } from "./intent.ts";
import { unprotectHere } from "./rules/protection.ts";

export function gatherTags(facts: Omit<PushFacts, "tags">, { refs: pushed, typed }: PushRequest): TagUpdate[] {
  const inPush = pushed.map(({ ref }) => ref).filter((ref) => ref.startsWith(TAGS));
  const allTags = once(() => [...facts.repo.refs.list(TAGS), ...inPush].map((ref) => ref.slice(TAGS.length)));
  return pushed.flatMap(({ source, ref, newHash, oldHash }) => {
    const name = withoutPrefix(ref, TAGS);
    if (name === null) return [];
    const isProtected = oldHash !== null && isProtectedTag(facts.settings, name, allTags());
    const forcing = forcingOf(facts.settingsOfRemote, typed, ref);
    return [{ source, name, newHash, oldHash, isProtected, isUnrelated: false, forcing }];
  });
}

export function tagHeadline({ remote }: PushFacts, { name, newHash }: TagUpdate): string {
  return `push blocked: this would ${newHash === null ? "delete" : "move"} the tag ${name} on ${remote}`;
}

export function tagBlock(facts: PushFacts, tag: TagUpdate): Message {
  const { name, newHash, oldHash, forcing } = tag;
  const ref = TAGS + name;
  const oldTip = oldHash?.slice(0, 12);
  const variation = {
    refspec: `${newHash === null ? "" : tag.source}:${ref}`,
    isElsewhere: false,
    settings: [SKIP_SETTING],
    flags: [`--force-with-lease=${ref}:${oldHash}`],
  };
  const asTyped = pushRemedy(facts.intent, newHash === null ? "Delete it, once" : "Move it, once", variation);
  const place = placeOfRule(facts.repo.machine, facts.settings.protectTag, name);
  const mayBePlain = newHash !== null && forcing === "unknown";
  const waysPast: Remedy[] = [
    { ...remedy(`Stop protecting ${name}`, unprotectHere(facts, name, "tag")), isLasting: true },
    ...asTyped.map((push) => ({ ...push, discards: `the tag ${name} as ${facts.remote} has it` })),
  ];
  return {
    headline: tagHeadline(facts, tag),
    details: [
      `${name} is protected${place}. It is at ${oldTip} there, and whoever has fetched it keeps that one.`,
      ...(newHash === null ? [] : ["To publish a change, give it a new tag."]),
      ...(mayBePlain ? [`${FLAGS_UNKNOWN} If this one is not forced, Git would refuse it anyway.`] : []),
    ],
    remedies: [
      remedy("See the tag there", ["git", "ls-remote", ...operands(facts.intent.url, ref, `${ref}^{}`)]),
      ...(mayBePlain ? [] : waysPast),
    ],
  };
}
