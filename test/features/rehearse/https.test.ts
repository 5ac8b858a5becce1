import { expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { startHttpsForge } from "#support/servers.ts";

const TOKEN = `ghp_${"0a".repeat(18)}`;

async function forge(context, helper = "store") {
  const box = new Sandbox(HOME_CONFIG + (helper ? `[credential]\n\thelper = ${helper}\n` : "")).clone();
  const { host } = await startHttpsForge(context, box);
  box.sh(`git remote set-url origin https://${host}/origin.git; gitguard install-hook`);
  const stepOf = (command, options) => box.json(`${command} --verify`, options).steps.at(-1);
  const anywhere = (text) => text.replaceAll(host, "<host>");
  return { box, host, stepOf, anywhere };
}

test("the account is the one that the server saw, and no credential is stored", async (context) => {
  const { box, host, anywhere } = await forge(context);
  box.write(".git-credentials", `https://other:x@elsewhere.invalid\nhttps://ada:token-of-ada@${host}\n`);
  box.sh("git config --global --add credential.helper 'store --file ~/second'");
  const before = box.snapshot();
  expect(anywhere(said(box, "gitguard whereto --verify"))).toMatchInlineSnapshot(`
    "main -> origin/main   https://<host>/origin.git   up to date

      branch    main      its upstream   ~/work/r/.git/config:11
                          push.default is "simple", Git's default
      remote    origin    branch.main.remote   ~/work/r/.git/config:10
      account   unknown   no username is set, so the helper chooses
      helper    store     credential.helper   ~/.gitconfig:5
                store     credential.helper   ~/.gitconfig:6
      verified  ada       the server took its password
                          the server's own rules were not tried"
  `);
  expect([box.json("whereto --verify").account.verified, box.read("../seen")]).toEqual(["ada", "ada"]);
  expect(box.json("doctor --verify").steps.at(-1).summary).toBe("origin, as ada");
  expect(box.snapshot()).toEqual(before);
  box.sh("git push --dry-run");
  expect(box.exists("second"), "Git's own dry run stores it").toBe(true);
});

test("a refused credential is not erased", async (context) => {
  const { box, host, stepOf } = await forge(context);
  const stored = `https://ada:${TOKEN}@${host}\n`;
  box.write(".git-credentials", stored);
  expect(stepOf("doctor")).toMatchObject({
    result: "failed",
    summary: "origin: credential.helper (store) gave a credential for ada that the server refused",
  });
  expect(box.read(".git-credentials")).toBe(stored);
  box.run("git push --dry-run");
  expect(box.read(".git-credentials"), "Git's own dry run erases it").toBe("");
});

test("with no helper and no terminal, it says that a password is needed", async (context) => {
  const { box, stepOf } = await forge(context, null);
  box.env.GIT_TERMINAL_PROMPT = undefined;
  expect(stepOf("doctor")).toMatchObject({
    result: "not-tried",
    output: expect.stringContaining("a password is needed"),
  });
});

test.for([
  ["a URL", (host) => `git remote set-url origin https://ada:${TOKEN}@${host}/origin.git`, "work/r/.git/config"],
  [
    "an insteadOf",
    (host) => `git config --global url.https://ada:${TOKEN}@${host}/.insteadOf https://${host}/`,
    ".gitconfig",
  ],
  [".netrc", () => `echo machine 127.0.0.1 login ada password ${TOKEN} > ~/.netrc`, ".netrc"],
  ["a header", () => `git config http.extraHeader 'Authorization: Bearer ${TOKEN}'`, "work/r/.git/config"],
])("an old token in %s is named, and not shown", async ([, script, file], context) => {
  const { box, host } = await forge(context);
  box.write(".git-credentials", `https://ada:token-of-ada@${host}\n`).sh(script(host));
  const { code, findings } = box.json("doctor --verify");
  const worksAnyway = box.run("git push --dry-run").code === 0;
  expect(code).toBe(worksAnyway ? 0 : 1);
  if (!worksAnyway) expect(findings[0]).toMatchObject({ id: "verify-failed", file: `$HOME/${file}` });
  for (const command of ["doctor --verify", "doctor --verify --json", "whereto --verify"])
    expect(said(box, `gitguard ${command}`)).not.toContain(TOKEN);
});

test("a token in a variable that gh prefers is named", async (context) => {
  const { box, anywhere } = await forge(context, "!gh auth git-credential");
  const gh = `#!/bin/sh\necho username=x-access-token; echo "password=\${GH_ENTERPRISE_TOKEN:-token-of-x-access-token}"\n`;
  box.write("../bin/gh", gh, 0o755);
  box.env.PATH = `${box.path("../bin")}:${box.env.PATH}`;
  const shell = `export GH_ENTERPRISE_TOKEN=${TOKEN}`;
  expect(box.findingIds("doctor --verify")).toEqual([]);
  expect(anywhere(tryRemedies(box, "gitguard doctor", "account-overridden", { shell }))).toMatchInlineSnapshot(`
    "Ada Park <home@example.com>

    warning  account-overridden  ~/.gitconfig:5
      GH_ENTERPRISE_TOKEN is set, so gh answers for 127.0.0.1 with that token's account, whoever is logged in.
      Clear it:  unset GH_ENTERPRISE_TOKEN

    1 problem."
  `);
  expect(said(box, `${shell}; gitguard whereto --verify`)).toContain("origin: the variable GH_ENTERPRISE_TOKEN");
  box.sh("git remote set-url origin https://github.com/acme/app");
  expect(box.findingIds("doctor", { env: { GH_TOKEN: TOKEN } })).toEqual(["account-overridden"]);
});

test("a proxy that does not work is named", async (context) => {
  const { box, host, stepOf } = await forge(context);
  box.sh(`git config --global http.proxy http://${host}`);
  expect(stepOf("doctor").summary).toBe(`origin: http.proxy is http://${host}`);
});
