import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { CHECKOUT, needsRoot, Sandbox } from "#support/sandbox.ts";
import { WRONG } from "#support/scenes.ts";

test("under sudo -E, all that is written belongs to the user", (context) => {
  needsRoot(context);
  const box = new Sandbox().clone();
  box.sh(`
    ${WRONG} wrong
    chown -R 1234:1234 ${box.root}
    chmod 755 ${box.root}`);
  box.env.SUDO_UID = "1234";
  box.sh(`
    gitguard profile add work ~/work --email work@x
    gitguard install-hook
    gitguard install-hook --global
    gitguard audit --fix --yes`);
  expect(box.sh("find ~ ! -user 1234 -o ! -group 1234")).toBe("");
});

test("in a shared repository, the group can run the guards whatever the umask", () => {
  const box = new Sandbox().repo("r", "--shared=group --template=");
  box.sh("umask 077; gitguard install-hook");
  const modeOf = (name) => (statSync(box.path(`r/.git/${name}`)).mode & 0o7777).toString(8);
  expect(["hooks", "gitguard", "hooks/pre-push", "gitguard/pre-push.sh"].map(modeOf)).toEqual([
    "2770",
    "2770",
    "770",
    "770",
  ]);
});

test("config is written where link() fails as it does on exFAT", () => {
  const box = new Sandbox().write(
    "../no-links.cjs",
    'require("fs").linkSync = () => { throw Object.assign(new Error(), { code: "EISDIR" }); };',
  );
  box.sh("gitguard tracking off --global", { env: { NODE_OPTIONS: `--require ${box.root}/no-links.cjs` } });
  expect(box.sh("git config branch.autoSetupMerge")).toBe("false");
});

test("a profile of the first release is read whole", () => {
  const box = new Sandbox().write("key", "");
  box.sh(
    `mkdir -p .config/gitguard/profiles; cp ${CHECKOUT}/fixtures/stored/profile-v1.gitconfig .config/gitguard/profiles/corp.gitconfig`,
  );
  expect(box.json("profile show corp").profile).toMatchObject({
    userName: "Ada Park",
    email: "corp@x",
    sshKey: "~/key",
  });
  expect(box.json("profile export").findings).toEqual([]);
});
