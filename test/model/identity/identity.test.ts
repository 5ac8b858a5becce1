import { expect, test } from "vitest";
import { resolve } from "#core/config/resolve.ts";
import { ROLES, resolveIdentity } from "#model/identity/identity.ts";
import { git, Sandbox } from "#support/sandbox.ts";

const BASE = "[user]\nname = N\nemail = u@x\n";

function bothWays(config, env) {
  const box = new Sandbox(config).repo("r");
  const identity = resolveIdentity(resolve(box.machine(env)));
  const ours = ROLES.map((role) => [identity[role].name.value, identity[role].email.value]);
  const { code } = box.run("git commit -q --allow-empty -m x", { env });
  expect(ours.flat().includes(null) ? null : ours.flat().join("|")).toBe(
    code ? null : box.sh("git log --format='%an|%ae|%cn|%ce'"),
  );
  return { identity, ours };
}

test.for([
  ["a variable beats config, for its own role", BASE, { GIT_AUTHOR_EMAIL: "e@x" }, ["e@x", "u@x"], "GIT_AUTHOR_EMAIL"],
  ["author.email beats a later user.email", `[author]\nemail = a@x\n${BASE}`, {}, ["a@x", "u@x"], "author.email"],
  ["an empty author.email is passed over", `${BASE}[author]\nemail =`, {}, ["u@x", "u@x"], "user.email"],
  ["an empty variable is used", BASE, { GIT_COMMITTER_EMAIL: "" }, ["u@x", ""], "user.email"],
  ["EMAIL is a fallback", "[user]\nname = N", { EMAIL: "m@x" }, ["m@x", "m@x"], "EMAIL"],
  [
    "author.email alone leaves the committer an empty email",
    "[user]\nname = N\n[author]\nemail = a@x",
    { EMAIL: "m@x" },
    ["a@x", ""],
    "author.email",
  ],
  ["useConfigOnly forbids EMAIL", "[user]\nname = N\nuseConfigOnly", { EMAIL: "m@x" }, [null, null], null],
  ["punctuation is stripped", '[user]\nname = "\'A <b>,"\nemail = " <u@x>;"', {}, ["u@x", "u@x"], "user.email"],
])("%s", ([, config, env, emails, from]) => {
  const { identity, ours } = bothWays(config, env);
  expect(ours.map(([, email]) => email)).toEqual(emails);
  expect(identity.author.email.from).toBe(from);
});

test("a final dot is kept from Git 2.42 on", () => {
  expect(bothWays("[user]\nname = A Jr.\nemail = u@x", {}).ours[0][0]).toBe(
    git.has("identKeepsDots") ? "A Jr." : "A Jr",
  );
});

test("with nothing set, the answer is Git's guess or its refusal", () => {
  const { value, from } = bothWays("", {}).identity.author.email;
  expect(from).toBe(value === null ? null : "auto");
});

test("a name of punctuation alone is refused", () => {
  expect(bothWays('[user]\nname = ",;"\nemail = u@x', {}).ours[0][0]).toBeNull();
});
