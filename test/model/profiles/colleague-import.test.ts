import { expect, test } from "vitest";
import { said } from "#support/remedies.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";
import { terminal } from "#support/terminal.ts";

const SAM = "[user]\n\tname = Sam Roy\n\temail = sam@home.example\n";

/** Ada's export lies in a home that has this config. */
function withAdasExport(config = SAM, more = ":") {
  const ada = new Sandbox().write(".ssh/corp", "key", 0o600);
  ada.sh("gitguard profile add corp ~/corp --email ada@old.example --ssh-key ~/.ssh/corp --account ada@github.com");
  ada.sh("gitguard profile edit corp --email ada@corp.example");
  ada.sh(more);
  return new Sandbox(config).write("ada.ini", ada.sh("gitguard profile export")).repo("corp/app");
}

const nextAuthor = (box) => box.sh("git var GIT_AUTHOR_IDENT").replace(/>.*/, ">");

test("--yes does not make a colleague its owner", () => {
  const box = withAdasExport();
  const before = box.snapshot();
  expect(said(box, "gitguard profile import ~/ada.ini --yes")).toMatchInlineSnapshot(`
    "gitguard: nothing was changed: these profiles belong to Ada Park <home@example.com>, and your Git config names another person.
      To take them as yourself, add --name "<your name>" --email <your email>.
      If they are yours after all, add only --email, with one of the emails in the file."
  `);
  expect(box.snapshot()).toEqual(before);
});

test("--name and --email take it as yourself, without the owner's keys, accounts and former emails", () => {
  const box = withAdasExport();
  const text = said(box, "gitguard profile import ~/ada.ini --yes --name 'Sam R' --email sam@corp.example");
  expect(text.split("\n").slice(0, 2).join("\n")).toMatchInlineSnapshot(`
    "info  import-other-person
      The profile corp comes without its owner's SSH key, accounts and former emails."
  `);
  expect(nextAuthor(box)).toBe("Sam R <sam@corp.example>");
  expect(box.sh("git config --list")).not.toMatch(/ada|ssh/i);
});

test("of several profiles, --email takes those at its domain", () => {
  const box = withAdasExport(SAM, "gitguard profile add oss ~/oss --email ada@oss.example");
  expect(box.run("gitguard profile import ~/ada.ini --yes --email sam@other.example").code).toBe(2);
  box.sh("gitguard profile import ~/ada.ini --yes --email sam@corp.example");
  expect(box.sh("gitguard profile list --names")).toBe("corp");
  expect(nextAuthor(box)).toBe("Sam Roy <sam@corp.example>");
});

test("its owner imports it whole, under another spelling of their name", () => {
  const box = withAdasExport("[user]\n\tname = A. Park\n\temail = home@example.com\n");
  expect(box.findingIds("profile import ~/ada.ini --yes")).not.toContain("import-other-person");
  expect(nextAuthor(box)).toBe("Ada Park <ada@corp.example>");
});

test("a namesake is someone else, and its owner can say otherwise", () => {
  const box = withAdasExport("[user]\n\tname = Ada Park\n\temail = other@home.example\n");
  expect(box.run("gitguard profile import ~/ada.ini --yes").code).toBe(2);
  box.sh("gitguard profile import ~/ada.ini --yes --email ada@corp.example");
  expect(box.sh("git config core.sshCommand")).toContain(".ssh/corp");
});

test("on a terminal it asks who you are", async (context) => {
  const box = withAdasExport();
  const { waitFor, type } = terminal(context, box, "gitguard profile import ~/ada.ini");
  await waitFor("Is that you?");
  type("Enter");
  await waitFor("Your name on commits");
  type("Enter");
  await waitFor("Your email for the profile corp");
  type("sam@corp.example Enter");
  await waitFor("Apply these changes?");
  type("Enter");
  await waitFor("exit 0");
  expect(nextAuthor(box)).toBe("Sam Roy <sam@corp.example>");
});

test("a machine with no identity is told whose it takes on", () => {
  const box = withAdasExport("");
  expect(box.findingIds("profile import ~/ada.ini --yes")).toContain("import-other-person");
  expect(nextAuthor(box)).toBe("Ada Park <ada@corp.example>");
});

test("an export of an earlier release imports as before, with a warning", () => {
  const box = new Sandbox(SAM);
  const { code, findings } = box.json(`profile import ${CHECKOUT}/fixtures/stored/export-v1.ini --yes`);
  expect(code).toBe(0);
  expect(findings).toContainEqual(expect.objectContaining({ id: "import-other-person", severity: "warning" }));
});

test("an export says that it leaves out protections", () => {
  const box = new Sandbox().clone();
  box.sh("gitguard profile add corp ~/corp --email ada@corp.example");
  box.sh("gitguard protect 'release/*' --global");
  box.sh("gitguard protect main --against push");
  expect(said(box, "gitguard profile export")).toMatchInlineSnapshot(`
    "; gitguard profiles. Apply them with "gitguard profile import <this file>".
    ; Protections, allowed pairs, email patterns and retired emails are no part of a profile, and are left out.
    version = 1
    owner-name = Ada Park
    owner-email = home@example.com

    [profile corp]
    name = Ada Park
    email = ada@corp.example
    dir[] = ~/corp
    info  export-incomplete  ~/.gitconfig
      Only profiles are exported, so these protections and settings are left out: gitguard.protect. To give a protection to a team, use "gitguard protect --shared".

    info  export-incomplete  ~/work/r/.git/config
      Only profiles are exported, so these protections and settings are left out: gitguard.nodirectpush. To give a protection to a team, use "gitguard protect --shared"."
  `);
});
