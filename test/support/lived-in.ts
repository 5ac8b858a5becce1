import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { offersIn } from "./remedies.ts";
import { CHECKOUT, HOME_CONFIG, Sandbox } from "./sandbox.ts";

const LIVED_IN = readFileSync(`${CHECKOUT}/fixtures/config/lived-in.gitconfig`, "utf8");
export const INNOCENT_FILE = ".gitconfig-lived-in";

/** ~/work/r, guarded. ~/.gitconfig starts by including the innocent settings, so that any blame on them shows by its file. */
export function livedIn() {
  const box = new Sandbox(`[include]\n\tpath = ~/${INNOCENT_FILE}\n${HOME_CONFIG}`).write(INNOCENT_FILE, LIVED_IN);
  return box.clone().prepare("git config --unset maintenance.auto; gitguard install-hook");
}

export const REAL_PUSH = "git commit -q --allow-empty -m real; git push -q";

/** What a command prints about a fault that really stops a commit or a push. It may name no innocent setting. */
export function diagnosis(box, command = "gitguard doctor --verify", shell = ":") {
  const restore = box.save();
  expect(box.run(`${shell}; ${REAL_PUSH}`).code, "the real thing fails").not.toBe(0);
  restore();
  const { stdout, stderr } = box.run(`${shell}; ${command}`);
  expect(stdout + stderr).not.toContain(INNOCENT_FILE);
  return stdout + stderr;
}

/** Pastes the first command that was offered, and then commits and pushes for real. */
export function expectFirstCureWorks(box, text, shell = ":") {
  const [first] = offersIn(text);
  expect(first, text).toBeDefined();
  box.sh(`
    ${shell}
    ${first.paste}
    ${REAL_PUSH}`);
}
