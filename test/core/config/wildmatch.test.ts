import fc from "fast-check";
import { expect, test } from "vitest";
import { sectionHeader } from "#core/config/edit.ts";
import { escapeGlob, wildmatch } from "#core/config/wildmatch.ts";
import { listedByGit, NO_TIMEOUT, runs } from "#support/generated.ts";
import { Sandbox } from "#support/sandbox.ts";

/** Has Git match each pattern against `text`, as the path of a Git folder below ~/g. */
function gitMatches(box, patterns, text, ignoreCase = false) {
  const gitDir = `g/${text}`;
  box
    .write(`${gitDir}/HEAD`, "ref: refs/heads/x\n")
    .write(`${gitDir}/objects/.keep`, "")
    .write(`${gitDir}/refs/.keep`, "")
    .write("hit", "[hit]\nyes");
  box.write(
    ".gitconfig",
    patterns
      .map((pattern) => `${sectionHeader("includeIf", `gitdir${ignoreCase ? "/i" : ""}:~/g/${pattern}`)}\npath=hit\n`)
      .join(""),
  );
  const keys = listedByGit([], { env: { ...box.env, GIT_DIR: box.path(gitDir) }, cwd: box.home }).map((row) => row[2]);
  return keys.flatMap((key, i) => (key === "hit.yes" ? [] : [keys[i + 1] === "hit.yes"]));
}

test.for([
  ["a star stops at a slash", "a*c", "ab/c", false],
  ["two stars between slashes cross folders", "a/**/z", "a/b/c/z", true],
  ["two stars may match no folder", "a/**/z", "a/z", true],
  ["two stars inside a name are one", "a**z", "a/b/z", false],
  ["a double slash does not match", "a//b", "a/b", false],
  ["a question mark is one byte", "caf?", "café", false],
  ["a set may be negated", "[!a-c][^x]", "dy", true],
  ["a set never matches a slash", "a[/]b", "a/b", false],
  ["a bracket may open a set's members", "[]x]", "]", true],
  ["a named class matches", "[[:digit:]x]", "7", true],
  ["an unknown class matches nothing", "[[:nope:]x]", "x", false],
  ["an unclosed set matches nothing", "[a", "[a", false],
  ["braces are plain text", "{a,b}", "a", false],
  ["an escaped name matches itself", escapeGlob("a[1]*?\\"), "a[1]*?\\", true],
])("%s", ([, pattern, text, expected]) => {
  expect(wildmatch(pattern, text)).toBe(expected);
  expect(gitMatches(new Sandbox(), [pattern], text)).toEqual([expected]);
});

test("patterns that make a backtracking matcher run for years come to an end", () => {
  expect(wildmatch(`${"*a".repeat(200)}b`, "a".repeat(2000))).toBe(false);
  expect(wildmatch(`${"**/a/".repeat(200)}b`, "a/".repeat(1000))).toBe(false);
});

test("generated patterns match as they do in Git", NO_TIMEOUT, () => {
  const box = new Sandbox();
  const joined = (units, maxLength) =>
    fc.array(fc.constantFrom(...units), { minLength: 1, maxLength }).map((parts) => parts.join(""));
  const set = joined([..."aAbz-]![^\\:/", "[:upper:]", "[:alpha:]", "[:punct:]", "[:", ":]", "A-Z"], 4).map(
    (members) => `[${members}]`,
  );
  const unit = fc.oneof(set, joined([..."aAb/*?\\-]é", "**", "/**/", "**/", "\\/"], 2), fc.constantFrom("*", "**"));
  const pattern = fc.array(unit, { minLength: 1, maxLength: 4 }).map((parts) => parts.join("").replace(/\/$/, "/**"));
  const text = fc.array(joined([..."aAb-]:é"], 2), { minLength: 1, maxLength: 3 }).map((parts) => parts.join("/"));
  let hits = 0;
  const property = fc.property(
    fc.array(pattern, { minLength: 30, maxLength: 30 }),
    text,
    fc.boolean(),
    (patterns, path, ignoreCase) => {
      const ours = patterns.map((glob) => wildmatch(glob, path, ignoreCase));
      expect(ours).toEqual(gitMatches(box, patterns, path, ignoreCase));
      hits += ours.filter(Boolean).length;
    },
  );
  fc.assert(property, runs(200));
  expect(hits).toBeGreaterThan(runs(200).numRuns / 2);
});
