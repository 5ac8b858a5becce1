import { expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { Sandbox } from "#support/sandbox.ts";

const SSH = "ssh -i ~/.ssh/corp -o IdentitiesOnly=yes";

function addRepository(box, path, settings) {
  box.repo(path);
  for (const [key, value] of Object.entries(settings)) box.sh(`git config ${key} '${value}'`);
  box.sh("git commit -q --allow-empty --no-gpg-sign -m first");
  return box.cd(".");
}

function twoAtWork(first, second = first) {
  const box = new Sandbox().write(".ssh/corp", "key", 0o600);
  addRepository(box, "work/a", { "user.email": "ada@corp.example", ...first });
  return addRepository(box, "work/b", { "user.email": "ada@corp.example", ...second });
}

const inNextClone = (box, key) => box.repo("work/next").run(`git config ${key}`).stdout.trim();

test("the next clone gets the SSH command and the signing key that the others agree on", () => {
  const box = twoAtWork({ "core.sshCommand": SSH, "user.signingKey": "ABCD1234", "commit.gpgSign": "true" });
  expect(said(box, "gitguard setup --yes")).toContain(`the SSH command "${SSH}" and the signing key ABCD1234`);
  expect(inNextClone(box, "core.sshCommand")).toBe(SSH);
  expect(inNextClone(box, "user.signingKey")).toBe("ABCD1234");
  expect(inNextClone(box, "commit.gpgSign")).toBe("true");
  expect(box.cd(".").json("setup --yes").changes).toEqual([]);
});

test("a key on which they disagree is not taken", () => {
  const box = twoAtWork({ "core.sshCommand": SSH }, { "core.sshCommand": "ssh -i ~/.ssh/other" });
  box.sh("gitguard setup --yes");
  expect(inNextClone(box, "user.email")).toBe("ada@corp.example");
  expect(inNextClone(box, "core.sshCommand")).toBe("");
});

test("a key that would reach another repository is left out, and the email is still taken", () => {
  const box = addRepository(twoAtWork({ "core.sshCommand": SSH }), "work/own", { "user.email": "home@example.com" });
  expect(said(box, "gitguard setup --yes")).toContain("it would change the keys or account of ~/work/own");
  expect(inNextClone(box, "user.email")).toBe("ada@corp.example");
  expect(inNextClone(box, "core.sshCommand")).toBe("");
});

test("a folder whose repositories disagree is named", () => {
  const box = new Sandbox();
  addRepository(box, "clients/acme", { "user.email": "ada@acme.example" });
  addRepository(box, "clients/globex", {});
  expect(said(box, "gitguard setup --yes")).toContain(
    "~/clients gets no rule, because its repositories disagree: ada@acme.example and home@example.com",
  );
});

test("a folder under another name than the usual one is offered, and not taken unasked", () => {
  const text = said(twoAtWork({ "user.name": "Ada M. Park" }), "gitguard setup --yes");
  expect(text).toContain("it comes with the name Ada M. Park, which is not your usual one");
  expect(text).toContain("gitguard profile add work ~/work --email ada@corp.example --name 'Ada M. Park'");
});
