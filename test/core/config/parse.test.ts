import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseConfig } from "#core/config/parse.ts";
import { listedByGit, NO_TIMEOUT, runs } from "#support/generated.ts";
import { git, Sandbox } from "#support/sandbox.ts";

function ours(text) {
  const { entries, error } = parseConfig(text, () => git.has("innerWhitespace"));
  return error ? null : entries.map(({ key, value }) => [key, value]);
}

function gits(box, text) {
  box.write("file", Buffer.from(text, "latin1"));
  return listedByGit(["--file", box.path("file")], { env: box.env, cwd: box.home })?.map((row) => row.slice(2)) ?? null;
}

test.for([
  ["names fold to lower case, but subsections do not", '[Sec "Sub"]\nKEY = V', [["sec.Sub.key", "V"]]],
  ["an old-style subsection folds", "[Sec.Sub]\nk=v", [["sec.sub.k", "v"]]],
  ["a key may share its header's line", "[a] k = v", [["a.k", "v"]]],
  [
    "a key with no = has no value",
    "[a]\nk\ne =",
    [
      ["a.k", null],
      ["a.e", ""],
    ],
  ],
  [
    "a key may repeat",
    "[a]\nk=1\nk=2",
    [
      ["a.k", "1"],
      ["a.k", "2"],
    ],
  ],
  ["quotes keep spaces and comment marks", '[a]\nk = " x # y " z ; gone', [["a.k", " x # y  z"]]],
  ["escapes are decoded", '[a]\nk = \\t\\n\\b\\\\\\"', [["a.k", '\t\n\b\\"']]],
  ["a backslash continues a line", "[a]\r\nk = x \\\r\n y\r\n", [["a.k", "x  y"]]],
  ["a backslash in a subsection is dropped", '[a "x\\y\\"z"]\nk=v', [['a.xy"z.k', "v"]]],
  ["a byte-order mark is skipped", "\xef\xbb\xbf[a]\nk=v", [["a.k", "v"]]],
  ["bytes that are not UTF-8 survive", "[a]\nk=caf\xe9 \xc3\xa9", [["a.k", "caf\udce9 é"]]],
  ["a value ends at a NUL", "[a]\nk=x\0y", [["a.k", "x"]]],
  ["a comment may not follow a bare key", "[a]\nk # no", null],
  ["half a byte-order mark is an error", "\xef\xbb[a]", null],
])("%s", ([, text, expected]) => {
  expect(ours(text)).toEqual(expected);
  expect(gits(new Sandbox(), text)).toEqual(expected);
});

test("an inner tab became a space before Git 2.45", () => {
  expect([false, true].map((keeps) => parseConfig("[a]\nk = x\ty", () => keeps).entries[0].value)).toEqual([
    "x y",
    "x\ty",
  ]);
});

test.for([
  ["[a]\n  k = C:\\Users", { line: 2, column: 9, kind: "escape" }],
  ['[a]\nk = \xc3\xa9 "open', { line: 2, column: 7, kind: "quote" }],
  ["\n[user\n", { line: 2, column: 6, kind: "header" }],
  ["[a]\nk = x\\\ny\n9", { line: 4, column: 1, kind: "key" }],
])("the error in %j has its line and column", ([text, place]) => {
  expect(parseConfig(text).error).toMatchObject(place);
});

describe("generated text", () => {
  const pick = fc.constantFrom;
  const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));
  const many = (unit, maxLength) => fc.array(unit, { maxLength }).map((texts) => texts.join(""));
  const gap = pick("", "", " ", "\t", "  ");
  const word = pick(
    "a",
    "B c",
    " ",
    "\t",
    "\r",
    "\v",
    "\\n",
    "\\t",
    "\\\\",
    '\\"',
    "\\\n",
    "\\\r\n",
    '" #q\t"',
    '""',
    "=",
    "]",
    "\xe9",
    "\xc3\xa9",
    "\0",
    "#",
    ";",
  );
  const header = pick(
    "[a]",
    "[A.b]",
    '[s "X.y"]',
    '[s\t "q\\"\\z"]',
    '[ "x"]',
    "[a-1]",
    '[s "\xff"]',
    '[s ""]',
    '[a.B "c"]',
    '[s "\0"]',
  );
  const entry = joined(
    pick("k", "Key-2", "z"),
    gap,
    fc.oneof(pick(""), joined(pick("="), many(word, 6)), joined(pick("= "), many(word, 3))),
  );
  const line = joined(
    gap,
    fc.oneof(header, entry, entry, joined(header, gap, entry), pick("", "# c\\", "; c")),
    pick("\n", "\n", "\r\n"),
  );
  const valid = joined(pick("", "", "\xef\xbb\xbf"), many(line, 8), fc.oneof(pick(""), entry));
  const byte = fc.oneof(
    pick(...'[]"\\\n\r\t =#;.\0'),
    fc.nat(255).map((code) => String.fromCharCode(code)),
  );
  const mutated = fc
    .tuple(valid, fc.array(fc.tuple(fc.nat(), fc.nat(2), many(byte, 2)), { minLength: 1, maxLength: 3 }))
    .map(([text, edits]) =>
      edits.reduce(
        (now, [at, cut, add]) => now.slice(0, at % (now.length + 1)) + add + now.slice((at % (now.length + 1)) + cut),
        text,
      ),
    );

  test.for([
    ["well-formed", valid],
    ["mutated", mutated],
  ])("%s text is read as Git reads it", NO_TIMEOUT, ([, texts]) => {
    const box = new Sandbox();
    const verdicts = new Set();
    const property = fc.property(texts, (text) => {
      expect(ours(text)).toEqual(gits(box, text));
      verdicts.add(ours(text) !== null);
    });
    fc.assert(property, runs(400));
    expect(verdicts).toContain(true);
  });
});
