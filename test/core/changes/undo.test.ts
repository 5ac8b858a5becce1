import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { applyChange, planChange } from "#core/changes/apply.ts";
import { revertEdit } from "#core/changes/revert-edit.ts";
import { CHECKOUT, HOME_CONFIG, offered, Sandbox } from "#support/sandbox.ts";

const JOURNAL = ".local/state/gitguard/journal";

test.for([
  ["a later section stays", "[a]\n", "[a]\n[b]\nk=1\n", "[a]\n[b]\nk=1\n[c]\nx=1\n", "[a]\n[c]\nx=1\n"],
  ["our header stays for a later key", "", "[b]\nk=1\n", "[b]\nk=1\nx=2\n", "[b]\nx=2\n"],
  ["a changed value goes back", "[a]\nk=1\n", "[a]\nk=2\n", "#c\n[a]\nk=2\nx=1\n", "#c\n[a]\nk=1\nx=1\n"],
  ["a removed section comes back", "[a]\nk=1\n[b]\nk=1\n", "[b]\nk=1\n", "[b]\nk=9\n", "[a]\nk=1\n[b]\nk=9\n"],
  ["another item of a list stays", "", "[g]\nallow=1\n", "[g]\nallow=1\nallow=2\n", "[g]\nallow=2\n"],
  ["a later edit of our own line is a conflict", "[a]\nk=1\n", "[a]\nk=2\n", "[a]\nk=3\n", null],
  [
    "a removed section is not put above a later key of another",
    "[a]\nx=1\n[b]\nk=1\n",
    "[a]\nx=1\n",
    "[a]\nx=1\ny=2\n",
    "[a]\nx=1\ny=2\n[b]\nk=1\n",
  ],
  ["a line that would land under another header is a conflict", "[a]\nx=1\nk=1\n", "[a]\nx=1\n", "[z]\nx=1\n", null],
])("reverting around later edits: %s", ([, before, after, now, merged]) => {
  expect(revertEdit(before, after, now)).toBe(merged);
});

test("undo keeps what Git wrote since", () => {
  const box = new Sandbox();
  box.sh(`
    gitguard profile add corp work --email c@x
    git config --global core.editor ed
    gitguard undo`);
  expect(box.read(".gitconfig")).toBe(`${HOME_CONFIG}[core]\n\teditor = ed\n`);
  expect(box.exists(".config")).toBe(false);
});

test("undo refuses to overwrite a later edit, and that change can be passed over", () => {
  const box = new Sandbox();
  box.sh(`
    gitguard allow --global a o/b
    gitguard tracking off --global
    git config --global branch.autoSetupMerge always`);
  const edited = box.snapshot();
  const { code, stderr } = box.run("gitguard undo");
  expect(code).toBe(2);
  expect(box.snapshot()).toEqual(edited);
  box.sh(`${offered(stderr, "Leave it as it is, and forget it")}; gitguard undo`);
  expect(box.read(".gitconfig")).toBe(`${HOME_CONFIG}[branch]\n\tautoSetupMerge = always\n`);
});

test("the journal is bounded, and private", () => {
  const box = new Sandbox();
  for (let i = 0; i < 55; i++) {
    const change = { command: "test", build: (plan) => plan.write(box.path("file"), String(i)) };
    applyChange(change, planChange(box.machine(), change));
  }
  const entries = readdirSync(box.path(JOURNAL));
  expect(entries).toHaveLength(50);
  expect([box.mode(JOURNAL), box.mode(`${JOURNAL}/${entries[0]}`)]).toEqual([0o700, 0o600]);
});

test("a version 1 journal opens", () => {
  const box = new Sandbox("[user]\n[branch]\n\tautoSetupMerge = false\n");
  box.write(
    `${JOURNAL}/0000000007.json`,
    readFileSync(`${CHECKOUT}/fixtures/stored/journal-v1.json`, "utf8").replaceAll("@HOME@", box.home),
  );
  box.sh(`
    mkdir made
    ln -s x made/link
    gitguard undo`);
  expect([box.read(".gitconfig"), box.exists("made")]).toEqual(["[user]\n", false]);
});

test.for([
  ['{"version":2}', "newer gitguard"],
  ["{", "damaged"],
])("the entry %s is refused, and kept", ([content, cause]) => {
  const box = new Sandbox().write(`${JOURNAL}/0000000001.json`, content);
  expect(box.run("gitguard undo")).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  expect(box.read(`${JOURNAL}/0000000001.json`)).toBe(content);
});
