import { describe, expect, test } from "vitest";
import { ada, colleaguesAt, EMAILS, hosted, urlOf, withForge } from "#support/machines.ts";
import { said, tryRemedies } from "#support/remedies.ts";
import { needsGit, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";
import { terminal } from "#support/terminal.ts";

const { ada: PRIVATE, acme: WORK } = EMAILS;
const SILENT = { code: 0, stdout: "", stderr: "" };
const SET_WORK = `git config user.email ${WORK}`;
const SSH = "ssh -i ~/.ssh/acme";

/** Shell text that clones a project, runs `settings` there, and pushes one commit. */
const workedIn = (path, project, settings = ":", authors = colleaguesAt("acme")) => `
  ${hosted(project, authors)}
  git clone -q ${urlOf(project)} ~/${path}
  cd ~/${path}
  ${settings}
  ${COMMIT} earlier
  git push -q`;

function withForgottenClone(settings = SET_WORK) {
  const clones = [
    workedIn("acme/api", "acme/api", settings),
    workedIn("acme/web", "acme/web", settings),
    workedIn("acme/docs", "acme/docs"),
  ];
  return withForge().prepare(clones.join("\n"));
}

/** Runs `setup`, presses Enter at each of these questions and at the last one, and returns the screen. */
async function setUpWithEnter(context, box, ...questions) {
  const { waitFor, type, screen } = terminal(context, box.cd("."), "gitguard setup", 160);
  for (const question of [...questions, "Go ahead?"]) {
    await waitFor(question);
    type("Enter");
  }
  await waitFor("exit 0");
  return screen();
}

describe("the one of three clones in which the work email was forgotten", () => {
  const QUESTION = "Which email is right in ~/acme/docs?";
  const PROMPT = `bash -c 'eval "$(gitguard prompt bash)"; gitguard_prompt'`;

  test("is asked about by name, and Enter fixes it", async (context) => {
    const box = withForgottenClone();
    const screen = await setUpWithEnter(context, box, QUESTION);
    expect(screen).toContain(`Change the email of ~/acme/docs to ${WORK}`);
    expect(screen).not.toContain("Leaves alone");
    expect(box.cd("acme/docs").run(`${COMMIT} next; git push -q`)).toEqual(SILENT);
    expect(box.sh("git log -1 --format=%ae")).toBe(WORK);
  });

  test("gets the SSH key that the other two share", async (context) => {
    const box = withForgottenClone(`${SET_WORK}; git config core.sshCommand '${SSH}'`);
    const screen = await setUpWithEnter(context, box, QUESTION);
    expect(screen).toContain(`the email ${WORK} and the SSH command "${SSH}"`);
    expect(box.cd("acme/docs").sh("git config core.sshCommand")).toBe(SSH);
  });

  test("keeps its email under --yes, and is named everywhere until the question is answered", async (context) => {
    const box = withForgottenClone();
    const namesIt = () => ({
      scan: said(box, "gitguard scan ~/acme").includes("identity-question"),
      doctor: box.findingIds("doctor").includes("identity-question"),
      whoami: said(box, "gitguard whoami").includes(`looks like one for ${WORK}`),
      prompt: box.sh(PROMPT).includes("[right email?]"),
    });
    expect(box.sh("gitguard setup --yes")).toContain("The email of ~/acme/docs is an open question.");
    expect(box.cd("acme/docs").sh("git config user.email")).toBe(PRIVATE);
    expect(namesIt()).toEqual({ scan: true, doctor: true, whoami: true, prompt: true });
    await setUpWithEnter(context, box, QUESTION);
    box.cd("acme/docs");
    expect(namesIt()).toEqual({ scan: false, doctor: false, whoami: false, prompt: false });
  });

  test("has a finding, each of whose offers answers the question", () => {
    const box = withForgottenClone().prepare("gitguard setup --yes").cd("acme/docs");
    expect(tryRemedies(box, "gitguard doctor", "identity-question")).toMatchInlineSnapshot(`
      "Ada Park <ada@mail.example>

      warning  identity-question
        No rule covers this repository, so commits are by ada@mail.example. It looks like one for ada@acme.example: its history, or the repositories beside it, point to ada@acme.example.
        Use ada@acme.example here:              git config --local user.email ada@acme.example
        Use ada@mail.example here, on purpose:  git config --local gitguard.expectedEmail ada@mail.example

      1 problem."
    `);
  });
});

describe("Enter gives the right email, which is then not questioned,", () => {
  const expectQuietAs = (box, path, email) => {
    expect(box.cd(path).run(`${COMMIT} next; git push -q`)).toEqual(SILENT);
    expect(box.sh("git log -1 --format=%ae")).toBe(email);
  };

  test("to a fork whose upstream gets a rule", async (context) => {
    needsGit(context, "hasconfig");
    const box = withForge().prepare(`
      ${workedIn("one/api", "acme/api", SET_WORK)}
      ${workedIn("two/web", "acme/web", SET_WORK)}
      ${workedIn("three/docs", "ada/docs", `git remote add upstream ${urlOf("acme/docs")}`)}`);
    await setUpWithEnter(context, box, "Which email is right in ~/three/docs?");
    expectQuietAs(box, "three/docs", WORK);
  });

  test("to an own project that sets the default email in a client's folder", async (context) => {
    const box = withForge().prepare(`
      mkdir acme
      gitguard profile add acme ~/acme --email ${WORK}
      ${workedIn("acme/api", "acme/api")}
      ${workedIn("acme/blog", "ada/blog", `git config user.email ${PRIVATE}`, [ada(PRIVATE)])}`);
    await setUpWithEnter(context, box, "Which email is right in ~/acme/blog?");
    expectQuietAs(box, "acme/blog", PRIVATE);
  });

  test("to the second of a client's two clones", async (context) => {
    const box = withForge().prepare(`
      ${workedIn("acme/api", "acme/api", SET_WORK)}
      ${workedIn("acme/docs", "acme/docs")}`);
    await setUpWithEnter(context, box, "Which email is right in ~/acme/docs?");
    expectQuietAs(box, "acme/docs", WORK);
  });

  test("to a lone clone, where older commits have an email like the colleagues'", async (context) => {
    const box = withForge().prepare(workedIn("code/api", "acme/api", ":", [...colleaguesAt("acme"), ada(WORK)]));
    await setUpWithEnter(context, box, "Which email is right in ~/code/api?");
    expectQuietAs(box, "code/api", WORK);
  });
});

test("one work project under an own account does not put the others in question", () => {
  const box = withForge().prepare(`
    ${workedIn("code/talk", "ada/talk", SET_WORK, [ada(WORK)])}
    ${workedIn("code/blog", "ada/blog", ":", [ada(PRIVATE)])}`);
  expect(box.json("setup --dry-run").questions.filter(({ likely }) => likely === WORK)).toEqual([]);
});

test("a client's clones that share a folder with a blog get a rule for their remotes", async (context) => {
  needsGit(context, "hasconfig");
  const box = withForge().prepare(`
    ${workedIn("code/api", "acme/api", SET_WORK)}
    ${workedIn("code/web", "acme/web", SET_WORK)}
    ${workedIn("code/blog", "ada/blog", ":", [ada(PRIVATE)])}`);
  expect(box.json("setup --dry-run").proposals).toMatchObject([
    { remote: "forge.example/acme", email: WORK, changesEmailOf: [] },
  ]);
  await setUpWithEnter(context, box, "Which email is right in ~/code/blog?");
  box.sh(`git clone -q ${urlOf("acme/api")} ~/later`);
  expect(["later", "code/blog"].map((path) => box.cd(path).committedAs())).toEqual([WORK, PRIVATE]);
});

test("under a default work email, an own project is offered the private email of its commits", async (context) => {
  const box = withForge(WORK).prepare(`
    ${workedIn("code/api", "acme/api")}
    ${hosted("ada/blog", [ada(PRIVATE), ada(PRIVATE)])}
    git clone -q ${urlOf("ada/blog")} ~/code/blog`);
  await setUpWithEnter(context, box, "Which email is right in ~/code/blog?");
  expect(["code/blog", "code/api"].map((path) => box.cd(path).committedAs())).toEqual([PRIVATE, WORK]);
});

test("old branches stop tracking main, and local lines that repeat the new profile go", async (context) => {
  const box = withForge().prepare(`
    ${workedIn("acme/api", "acme/api", SET_WORK)}
    ${workedIn("acme/web", "acme/web", SET_WORK)}
    git branch -q --track old origin/main`);
  const screen = await setUpWithEnter(context, box);
  expect(screen).toContain("Remove the lines that repeat their profile from ~/acme/api and ~/acme/web");
  expect(box.cd("acme/web").run("git config branch.old.merge").code).toBe(1);
  box.sh("gitguard profile edit acme --email park@acme.example --yes");
  expect(box.committedAs()).toBe("park@acme.example");
});

test("setup says what to sync, and a commit under a profile that was left behind is blocked", () => {
  const first = withForge().prepare(`
    ${workedIn("acme/api", "acme/api", SET_WORK)}
    ${workedIn("acme/web", "acme/web", SET_WORK)}`);
  expect(first.sh("gitguard setup --yes")).toContain("sync both ~/.gitconfig and ~/.config/gitguard");
  const second = new Sandbox(first.read(".gitconfig")).repo("acme/api");
  second.sh("gitguard setup --yes");
  for (const attempt of ["first", "second"]) {
    const { code, stderr } = second.run(`${COMMIT} ${attempt}`);
    expect(stderr).toMatch(/commit blocked.*profile acme/);
    expect(code).toBe(1);
  }
});
