import { describe, expect, test } from "vitest";
import { HOME_CONFIG, Sandbox } from "#support/sandbox.ts";
import { stored } from "#support/stored.ts";

const ENTRY = "0000000001.json";
const UNDONE = "undone.json";

function putInJournal(box, change, file) {
  box.write(`.local/state/gitguard/journal/${file}`, stored(box, `journal-v1-${change}/${file}`), 0o600);
  return box;
}

/** The repository in which 0.4 made this change, before it did. `then` runs there, with the same fixed dates. */
function scene(change, then = ":") {
  const box = new Sandbox();
  box.sh(`${stored(box, `journal-v1-${change}/scene.sh`)}\n${then}`);
  return box.cd("work/r");
}

const refs = (box) => box.sh("git for-each-ref refs/heads refs/gitguard");

test("a setting that 0.4 undid is redone, and can be undone again", () => {
  const box = putInJournal(new Sandbox(), "protect", UNDONE);
  expect(box.json("undo --redo").redone).toBe("gitguard protect dev --global");
  expect(box.sh("git config gitguard.protect")).toBe("dev");
  box.sh("gitguard undo");
  expect(box.read(".gitconfig")).toBe(HOME_CONFIG);
});

describe("`branches --prune` of 0.4", () => {
  const PRUNE = "git branch -qD topic";
  const state = (box) => [refs(box), box.run("git config --get-regexp ^branch").stdout];

  test("is undone: the branch comes back with its upstream", () => {
    const box = putInJournal(scene("prune", PRUNE), "prune", ENTRY);
    expect(box.json("undo").undone).toBe("gitguard branches --prune");
    expect(state(box)).toEqual(state(scene("prune")));
  });

  test("is redone after its own undo", () => {
    const box = putInJournal(scene("prune"), "prune", UNDONE);
    expect(box.json("undo --redo").redone).toBe("gitguard branches --prune");
    expect(state(box)).toEqual(state(scene("prune", PRUNE)));
  });
});

describe("`audit --fix` of 0.4", () => {
  /** Plain Git makes the same commits and refs, so this does not rest on today's `audit`. */
  const REWRITE = `
    old=$(git rev-parse main)
    backup=refs/gitguard/backup/$(git rev-parse --short=12 main)
    one=$(git commit-tree -m one -p origin/main main^{tree})
    git update-ref $backup $old
    git update-ref refs/heads/main $(git commit-tree -m two -p $one main^{tree})`;
  const TAKE_BACK = "git update-ref refs/heads/main $old; git update-ref -d $backup";
  const authors = (box) => box.sh("git log --format=%ae origin/main..main").split("\n");

  test("is undone: the old commits come back, and the backup goes", () => {
    const box = putInJournal(scene("audit", REWRITE), "audit", ENTRY);
    expect(box.json("undo").undone).toBe("gitguard audit --fix");
    expect(authors(box)).toEqual(["home@example.com", "home@example.com"]);
    expect(refs(box)).toBe(refs(scene("audit")));
  });

  test("is redone after its own undo", () => {
    const box = putInJournal(scene("audit", `${REWRITE}; ${TAKE_BACK}`), "audit", UNDONE);
    expect(box.json("undo --redo").redone).toBe("gitguard audit --fix");
    expect(authors(box)).toEqual(["work@example.com", "work@example.com"]);
    expect(refs(box)).toBe(refs(scene("audit", REWRITE)));
  });
});
