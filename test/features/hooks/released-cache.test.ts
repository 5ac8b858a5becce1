import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { installReleased } from "#support/guarded.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";
import { SILENT } from "#support/team.ts";

const CACHE = readFileSync(`${CHECKOUT}/fixtures/stored/hooks-v3/gitguard-cache`, "utf8");

test.for([":", "gitguard install-hook"])(
  "the cache of release 3 passes no more than it should, after %s",
  (upgrade) => {
    const box = installReleased(new Sandbox().clone(), 3);
    box.sh(upgrade);
    box.write("work/r/.git/gitguard-cache", CACHE.replaceAll("@HOME@", box.home));
    expect(box.run(`${COMMIT} one; git push -q`)).toEqual(SILENT);
    box.sh(`${COMMIT} two; git config gitguard.noDirectPush main`);
    expect(box.run("git push -q").stderr).toContain("push blocked");
  },
);
