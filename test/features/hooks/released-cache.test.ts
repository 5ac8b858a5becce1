import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { installReleased } from "#support/guarded.ts";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";
import { COMMIT } from "#support/scenes.ts";
import { SILENT } from "#support/team.ts";

describe.for([3, 4])("the cache of release %i", (version) => {
  const cache = readFileSync(`${CHECKOUT}/fixtures/stored/hooks-v${version}/gitguard-cache`, "utf8");

  test.for([":", "gitguard install-hook"])("passes no more than it should, after %s", (upgrade) => {
    const box = installReleased(new Sandbox().clone(), version);
    box.sh(upgrade);
    box.write("work/r/.git/gitguard-cache", cache.replaceAll("@HOME@", box.home));
    expect(box.run(`${COMMIT} one; git push -q`)).toEqual(SILENT);
    box.sh(`${COMMIT} two; git config gitguard.noDirectPush main`);
    expect(box.run("git push -q").stderr).toContain("push blocked");
  });
});
