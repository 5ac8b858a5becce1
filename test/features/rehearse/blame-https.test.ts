import { expect, test } from "vitest";
import { diagnosis, expectFirstCureWorks, livedIn, REAL_PUSH } from "#support/lived-in.ts";
import { offered } from "#support/sandbox.ts";
import { startHttpsForge } from "#support/servers.ts";

async function forge(context, ...logins) {
  const box = livedIn();
  const { host } = await startHttpsForge(context, box);
  box.write(".git-credentials", logins.map((login) => `https://${login}:token-of-${login}@${host}\n`).join(""));
  box.sh(`git config --global credential.helper store; git remote set-url origin https://${host}/origin.git`);
  return { box, host };
}

test.for([
  ["reader", "may not push there"],
  ["stranger", "cannot see that repository"],
])(
  "the account %s is named, with what chose it, and the profile that has another",
  async ([login, verdict], context) => {
    const { box, host } = await forge(context, login, "ada");
    box.sh(`gitguard profile add job ~/job --email home@example.com --account ada@${host}`);
    const text = diagnosis(box);
    expect(text).toContain(`origin: Git signs in as ${login}, who ${verdict}`);
    expect(text).toContain('That account was chosen by the helper "store", as no username is set.');
    expectFirstCureWorks(box, text);
  },
);

test("an insteadOf that leads to the right server is not blamed for a 404", async (context) => {
  const { box, host } = await forge(context, "stranger");
  box.sh(`git remote set-url origin corp:origin.git; git config --global url.https://${host}/.insteadOf corp:`);
  expect(diagnosis(box)).not.toMatch(/insteadof/i);
});

test.for([
  ["alone", ""],
  ["before another helper", "helper = cache --timeout 1\n"],
])("an empty helper that drops the one with the password, %s", async ([, more], context) => {
  const { box } = await forge(context, "ada");
  box.write("team.inc", `[credential]\nhelper =\n${more}`).append(".gitconfig", "[include]\npath = ~/team.inc\n");
  const text = diagnosis(box);
  expect(text).toMatch(/this empty "helper =" drops the helper "store" .* {3}~\/team.inc:2/);
  expect(box.exists("../seen"), "no password was sent").toBe(false);
  expect(box.sh("gitguard explain credential.helper")).toMatch(/~\/team.inc:2\n.*which drops store/s);
  expectFirstCureWorks(box, text);
});

test("a first sign-in is not tried, and is no failure", async (context) => {
  const { box } = await forge(context);
  const { code, steps } = box.json("doctor --verify");
  expect([code, steps.at(-1).result]).toEqual([0, "not-tried"]);
});

test("a stale token can be forgotten, and the next push asks", async (context) => {
  const { box, host } = await forge(context);
  box.write(".git-credentials", `https://ada:stale@${host}\n`);
  box.write("askpass", "#!/bin/sh\ncase $1 in User*) echo ada ;; *) echo token-of-ada ;; esac\n", 0o755);
  const text = diagnosis(box);
  box.sh(offered(text, "Forget it, so that the next push asks for a new token"));
  box.sh(REAL_PUSH, { env: { GIT_ASKPASS: box.path("askpass") } });
});

test.for([
  ["a proxy that is down", "git config --global http.proxy http://127.0.0.1:1", ":", "http.proxy is"],
  ["a proxy in a variable", ":", "export https_proxy=http://127.0.0.1:1", "the variable https_proxy"],
  ["an old pin", "git config http.pinnedPubkey sha256//AAAA", ":", "http.pinnedpubkey is"],
  ["a forbidden protocol", "git config protocol.https.allow never", ":", "protocol.https.allow is never"],
  ["an old refspec", "git config remote.origin.push master", ":", "remote.origin.push is master"],
])("%s is named, and the first cure works", async ([, script, shell, words], context) => {
  const { box } = await forge(context, "ada");
  box.sh(script);
  const text = diagnosis(box, undefined, shell);
  expect(text).toContain(`origin: ${words}`);
  expectFirstCureWorks(box, text, shell);
});

test("a token in the URL gives way to the helper's", async (context) => {
  const { box, host } = await forge(context, "ada");
  box.sh(`git remote set-url origin https://old:expired@${host}/origin.git`);
  expectFirstCureWorks(box, diagnosis(box));
});

test("a certificate that Git does not trust gets the line that trusts it", async (context) => {
  const { box } = await forge(context, "ada");
  const certificate = box.env.GIT_SSL_CAINFO;
  box.env.GIT_SSL_CAINFO = undefined;
  const [line] = /\[http ".*/.exec(diagnosis(box));
  box.append(".gitconfig", `${line.replace(/<.*>/, certificate)}\n`).sh(REAL_PUSH);
});

test("a server that is down is no setting's fault", async (context) => {
  const { box } = await forge(context, "ada");
  box.sh("git remote set-url origin https://127.0.0.1:1/origin.git");
  expect(diagnosis(box)).toContain("origin: Git cannot connect to 127.0.0.1:1");
});

test("an account that ~/.netrc chose is cured there, and not by a username", async (context) => {
  const { box } = await forge(context, "ada");
  box.write(".netrc", "machine 127.0.0.1 login reader password token-of-reader\n");
  expect(diagnosis(box)).toMatch(/signs in as reader.*~\/.netrc:1\n.*Delete that entry/s);
  box.sh(`rm ~/.netrc; ${REAL_PUSH}`);
});

test("a helper of the user's own that fails is named, and not taken for an empty one", async (context) => {
  const { box } = await forge(context);
  box.sh("git config --global credential.helper '!false'");
  expect(diagnosis(box)).toMatch(/^failed +push +origin: credential.helper is !false, and that fails/m);
});
