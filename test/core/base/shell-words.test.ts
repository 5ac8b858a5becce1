import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expandedText, hasShellSyntax, splitShellWords } from "#core/base/shell-words.ts";
import { runs } from "#support/generated.ts";
import { SH } from "#support/sandbox.ts";

const textsOf = (line) => splitShellWords(line)?.map(({ written }) => expandedText(written, "/h")) ?? null;

test.for([
  [`ssh -i 'my key' a\\ b"c d"`, ["ssh", "-i", "my key", "a bc d"]],
  ['~/k "$HOME/k" $HOME/k "~/k"', ["/h/k", "/h/k", "/h/k", "~/k"]],
  ["$KEY *.pem a;b", [null, null, null]],
  ["ssh 'never closed", null],
])("the words of %s", ([line, words]) => {
  expect(textsOf(line)).toEqual(words);
});

test("a quoted operator is no syntax", () => {
  expect(["a; b", "a ';' b", 'a "$(b)"'].map(hasShellSyntax)).toEqual([true, false, true]);
});

test("where every word is known, sh makes the same ones", () => {
  const piece = fc.constantFrom("a", " ", " ", "'b c'", '"d e"', "\\ ", "'$'", "-i", " $HOME/", " ~/", "\\'");
  const property = fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
    const line = `x${pieces.join("")}x`;
    const { stdout } = spawnSync(SH, ["-c", `printf '%s\\n' ${line}`], {
      env: { HOME: "/h" },
      encoding: "utf8",
    });
    expect(`${textsOf(line).join("\n")}\n`).toBe(stdout);
  });
  fc.assert(property, runs(100));
});
