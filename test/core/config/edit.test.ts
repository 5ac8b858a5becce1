import fc from "fast-check";
import { expect, test } from "vitest";
import { addValue, includeLines, insertLines, removeKey, setValue } from "#core/config/edit.ts";
import { listedByGit } from "#support/generated.ts";
import { Sandbox } from "#support/sandbox.ts";

test.for([
  ["a comment after the value stays", "[a]\n  K=old  # why\n", "[a]\n  K=new  # why\n"],
  ["only the winning line changes", "[a]\nk=1\n[a]\nk=2\n", "[a]\nk=1\n[a]\nk=new\n"],
  ["a continued value goes whole", "[a]\nk = x\\\n y\nz=1", "[a]\nk = new\nz=1"],
  ["a bare key gets a value", "[a]\nk\n", "[a]\nk = new\n"],
  ["a new key joins its section", "[a]\nx=1\n\n# b\n[b]\n", "[a]\nx=1\n\tk = new\n\n# b\n[b]\n"],
  [
    "CRLF and a byte-order mark stay",
    "\xef\xbb\xbf[b]\r\nx=\xe9\r\n",
    "\xef\xbb\xbf[b]\r\nx=\xe9\r\n[a]\r\n\tk = new\r\n",
  ],
  ["a missing last newline is supplied", "[b]\nx=1", "[b]\nx=1\n[a]\n\tk = new\n"],
  ["a final backslash does not swallow the new line", "[b]\nx=1\\", "[b]\nx=1\\\n\n[a]\n\tk = new\n"],
  ["two headers may share a line", "[a][b]\n", "[a]\n\tk = new\n[b]\n"],
])("setting a value: %s", ([, before, after]) => {
  expect(setValue(before, "a.k", "new")).toBe(after);
});

test.for([
  ["an emptied section goes", "[b]\n[a]\n\tk = 1\n[c]\n", "[b]\n[c]\n"],
  ["comments stay", "[a] # one\n\tk = 1 ; two\n", " # one\n\t ; two\n"],
  ["a header on the same line stays if it has other keys", "[a] k = 1\nx = 2\n", "[a] \nx = 2\n"],
])("removing a key: %s", ([, before, after]) => {
  expect(removeKey(before, "a.k")).toBe(after);
});

test("any text that is written reaches Git as the same text", () => {
  const box = new Sandbox();
  const text = (more) => fc.array(fc.constantFrom(...'a é"\\#;[]=\t$', ...more)).map((parts) => parts.join(""));
  const property = fc.property(text(["\n", "\r"]), text([]), (value, condition) => {
    box.write(
      "file",
      Buffer.from(addValue(insertLines("", 0, includeLines(condition, value)), "a.k", value), "latin1"),
    );
    const rows = listedByGit(["--file", box.path("file")], { env: box.env, cwd: box.home }).map((row) => row.slice(2));
    expect(rows).toEqual([
      [`includeif.${condition}.path`, value],
      ["a.k", value],
    ]);
  });
  fc.assert(property, { numRuns: 100, seed: 1 });
});
