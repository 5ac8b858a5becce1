import { readdirSync, readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { needsRoot, PACKAGE, Sandbox } from "#support/sandbox.ts";

const WHOAMI = "node cli/bin/gitguard.js whoami --short";

function withOwnCopy() {
  const box = new Sandbox();
  box.sh(`
    mkdir -p cli/dist
    cp -R ${PACKAGE}/bin cli
    cp ${PACKAGE}/dist/*.cjs cli/dist
    ${WHOAMI}`);
  const [name] = readdirSync(box.path("cli/dist/cache"));
  return { box, file: `cli/dist/cache/${name}` };
}

test("a damaged cache is replaced", () => {
  const { box, file } = withOwnCopy();
  const good = readFileSync(box.path(file));
  const flipped = (at) => Buffer.from(good).fill(0xff, at, at + 64);
  for (const bad of [
    good.subarray(0, good.length - 1001),
    Buffer.alloc(0),
    flipped(100),
    flipped(good.length >> 1),
    flipped(good.length - 5000),
  ]) {
    expect(box.write(file, bad).sh(WHOAMI)).toBe("home@example.com");
    expect(readFileSync(box.path(file)).equals(bad)).toBe(false);
  }
});

test("a cache takes in what later runs need, and is then left alone", () => {
  const { box, file } = withOwnCopy();
  box.write("lucky.cjs", "Math.random = () => 0;").repo("work/r").cd(".");
  box.sh("gitguard profile add corp ~/work --email corp@x");
  const afterRun = () => {
    expect(box.sh("node -r ./lucky.cjs cli/bin/gitguard.js whoami --short -C work/r")).toBe("corp@x (corp)");
    return statSync(box.path(file));
  };
  const first = statSync(box.path(file));
  const second = afterRun();
  expect(second.size).toBeGreaterThan(first.size);
  expect(afterRun().ctimeMs).toBe(second.ctimeMs);
});

test("a cache of other code of the same length is not used", () => {
  const { box } = withOwnCopy();
  box.write("cli/dist/whoami.cjs", box.read("cli/dist/whoami.cjs").replace('"(no email)"', '"(NO EMAIL)"'));
  expect(box.write(".gitconfig", "[user]\nuseConfigOnly\n").run(WHOAMI).stdout).toBe("(NO EMAIL)\n");
});

test("root writes no cache into a package that a user owns, and has to be able to upgrade", (context) => {
  needsRoot(context);
  const { box } = withOwnCopy();
  expect(
    box.sh(`
    rm -r cli/dist/cache
    chown -R 65534 cli
    ${WHOAMI}
    find cli ! -user 65534`),
  ).toBe("home@example.com");
});

test("a cache that cannot be written is done without", () => {
  const { box } = withOwnCopy();
  expect(box.run(`rm -r cli/dist/cache; touch cli/dist/cache; ${WHOAMI}`)).toEqual({
    code: 0,
    stdout: "home@example.com\n",
    stderr: "",
  });
});
