import { expect, test } from "vitest";
import { listIfPossible, readText } from "#core/base/file-system.ts";
import { remembering } from "#core/base/remembering.ts";
import { Plan } from "#core/changes/plan.ts";
import { Sandbox } from "#support/sandbox.ts";

test("a planned file in a new folder is seen by every way of reading", () => {
  const box = new Sandbox();
  const plan = new Plan(box.machine());
  plan.write(box.path("new/file"), "planned");
  for (const fs of [plan.machine.fs, remembering(plan.machine.fs)]) {
    expect(fs.lstat(box.path("new")).kind).toBe("missing");
    expect(readText(fs, box.path("new/file"))).toBe("planned");
    expect(fs.lstat(box.path("new/file")).kind).toBe("file");
    expect(listIfPossible(fs, box.path("new"))).toEqual([{ name: "file", kind: "file" }]);
  }
});

test("a file system that remembers tells a link from its target, and reads a file of any size whole", () => {
  const sizes = [0, 1, 65_535, 65_536, 65_537, 200_000];
  const box = new Sandbox();
  for (const size of sizes) box.write(`${size}`, "x".repeat(size));
  box.sh("ln -s 1 link; ln -s nowhere dangling");
  const fs = remembering(box.machine().fs);
  const kindsOf = (name) => [fs.lstat(box.path(name)).kind, fs.stat(box.path(name)).kind];
  expect(["link", "dangling", "1"].map(kindsOf)).toEqual([
    ["link", "file"],
    ["link", "missing"],
    ["file", "file"],
  ]);
  expect(sizes.map((size) => fs.read(box.path(`${size}`)).length)).toEqual(sizes);
});
