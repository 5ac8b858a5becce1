import { describe, expect, test } from "vitest";
import { said, tryRemedies } from "#support/remedies.ts";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { COMMIT, WORK, WRONG } from "#support/scenes.ts";
import { simulate } from "#support/simulated.ts";
import { SILENT } from "#support/team.ts";

describe.for(["Windows", "macOS"])("on a simulated %s", (system) => {
  const cloned = (context) =>
    simulate(context, new Sandbox(`${HOME_CONFIG}[push]\n\tdefault = upstream\n`).clone(), system);

  test("a profile gives a folder its email, and a wrong one is blocked and fixed", (context) => {
    const box = cloned(context);
    box.sh(`gitguard profile add work ~/work --email ${WORK}`);
    box.sh("gitguard install-hook");
    expect(box.read(".gitconfig")).toContain("gitdir/i:~/work/");
    expect(box.sh("gitguard whoami --short")).toBe(`${WORK} (work)`);
    box.sh(`${WRONG} fix`);
    expect(tryRemedies(box, "git push", "push blocked")).toContain("gitguard audit --fix");
    box.sh("gitguard audit --fix --yes");
    expect(box.run("git push -q")).toEqual(SILENT);
  });

  test("a new branch that tracks another is warned of, and its push is blocked", (context) => {
    const box = cloned(context);
    box.sh("gitguard install-hook");
    expect(said(box, "git checkout -qb br-x origin/dev")).toContain("br-x tracks origin/dev");
    box.commit();
    expect(tryRemedies(box, "git push", "br-x would update origin/dev")).toContain("git push -u origin br-x:br-x");
  });

  test.for(["install-hook", "install-hook --global", "setup --yes"])(
    "a second %s changes nothing, and one undo takes the first back",
    (command, context) => {
      const box = cloned(context);
      const before = box.snapshot();
      box.sh(`gitguard ${command}`);
      expect(box.json(command).changes).toEqual([]);
      box.sh("gitguard undo --yes");
      expect(box.snapshot()).toEqual(before);
    },
  );

  test("uninstall removes the guards that setup installed, and a user's hook goes on running", (context) => {
    const box = cloned(context).write(
      "work/r/.git/hooks/pre-commit",
      "#!/usr/bin/env node\nconsole.log('mine')\n",
      0o755,
    );
    box.sh("gitguard setup --yes");
    expect(box.json("doctor").findings).toEqual([]);
    box.sh("gitguard uninstall --yes");
    expect(box.run("git push -q origin main:other")).toEqual(SILENT);
    expect(box.run(`${COMMIT} fix`)).toMatchObject({ code: 0, stderr: "mine\n" });
  });

  test("doctor --verify tries a commit and a push", (context) => {
    expect(cloned(context).run("gitguard doctor --verify").stdout).toMatch(/^ok +commit.*\nok +push/);
  });

  test("doctor looks up the editor and the signing program", (context) => {
    const box = cloned(context);
    box.sh("git config core.editor 'no-such-editor --wait'");
    box.sh("git config gpg.program no-such-gpg");
    expect(box.findingIds("doctor").filter((id) => id === "tool-missing")).toHaveLength(2);
  });
});
