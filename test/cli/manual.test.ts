import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { expect, test } from "vitest";
import { FAILURE_IDS } from "#core/base/failure.ts";
import { FINDING_IDS } from "#features/checks/finding.ts";
import { withoutHashes } from "#support/remedies.ts";
import { CHECKOUT, needsTool, PACKAGE, Sandbox } from "#support/sandbox.ts";

const read = (path) => readFileSync(join(CHECKOUT, path), "utf8");
const sources = readdirSync(join(CHECKOUT, "src"), { recursive: true })
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => path.endsWith(".ts"));
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const importsOf = (path) =>
  all(read(`src/${path}`), /(?:from |import\()"([.#][^"]*\.ts)"/g).map((target) =>
    target.startsWith("#") ? target.slice(1) : join(dirname(path), target),
  );

/** Each command that can be run, with its own flags, as --help gives them. */
function helpTree(box, words = "") {
  const help = box.sh(`gitguard ${words} --help`);
  expect(help).toContain("\nExamples:\n  gitguard ");
  const section = (title) => new RegExp(`^${title}:\\n(.*?)\\n\\n`, "ms").exec(help)?.[1] ?? "";
  const usage = /^Usage: gitguard (.*)/.exec(help)[1].replace(/ ?\[(options|command)\]/g, "");
  const flags = all(section("Options"), /^ {2}(?:-\w, )?(--?[\w-]+)/gm).filter((flag) => flag !== "--help");
  const inner = all(help.split("\nExamples:")[0], /^ {2}([a-z][a-z-]*)/gm).filter((name) => name !== "help");
  return Object.assign({ [usage]: flags }, ...inner.map((name) => helpTree(box, `${words} ${name}`)));
}

test("the reference lists exactly the commands and flags of --help", () => {
  const reference = read("docs/reference.md");
  const rows = [...reference.matchAll(/^\| `([a-z][^`]*)` \|([^|]*)\|[^|]*\|$/gm)];
  const documented = rows.map(([, command, flags]) => [
    command,
    all(flags.replace("_writes_", "`--dry-run` `--yes`"), /`(.*?)`/g),
  ]);
  const { "": everywhere, profile: _group, ...commands } = helpTree(new Sandbox());
  expect(Object.fromEntries(documented)).toEqual(commands);
  for (const flag of everywhere) expect(reference).toContain(`\`${flag}`);
});

test("the manual has every setting that the source reads", () => {
  const keys = new Set(sources.flatMap((path) => all(read(`src/${path}`), /"(gitguard\.(?!sh")\w+)"/g)));
  expect(keys.size).toBeGreaterThan(4);
  const manual = (read("docs/reference.md") + read("docs/formats.md")).toLowerCase();
  expect([...keys].filter((key) => !manual.includes(`\`${key.toLowerCase()}`))).toEqual([]);
});

test("troubleshooting lists exactly the finding ids", () => {
  const listed = all(read("docs/troubleshooting.md").split("\n## Findings")[1], /^\| (`[^|]*)\|/gm).flatMap((cell) =>
    all(cell, /`(.*?)`/g),
  );
  expect(new Set(listed)).toEqual(new Set([...FINDING_IDS, ...FAILURE_IDS]));
});

test("imports follow the layout of the architecture page", () => {
  const layers = all(read("docs/architecture.md"), /^\| `src\/([\w/]+\/)`/gm);
  const depth = (path) => layers.findIndex((layer) => path.startsWith(layer));
  for (const path of sources) {
    const text = read(`src/${path}`);
    const upward = importsOf(path).filter((target) => depth(target) < depth(path));
    expect([path, depth(path) >= 0, upward]).toEqual([path, true, []]);
    expect([path, text.includes('"node:child_process"')]).toEqual([
      path,
      ["core/git/run.ts", "core/base/programs.ts"].includes(path),
    ]);
  }
});

test("every line of output in the manual is one that a test saw", () => {
  const tests = readdirSync(join(CHECKOUT, "test"), { recursive: true }).filter((path) => path.endsWith(".test.ts"));
  const seen = tests.map((path) => read(`test/${path}`)).join("\n");
  const pages = [
    "README.md",
    ...readdirSync(join(CHECKOUT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ];
  const shown = pages
    .flatMap((page) => all(read(page), /```console\n(.*?)```/gs))
    .flatMap((block) => block.split("\n"));
  const output = shown.filter((line) => !/^(\$ |…|$)/.test(line)).map((line) => withoutHashes(line).trim());
  expect(output.length).toBeGreaterThan(50);
  expect(output.filter((line) => !seen.includes(line))).toEqual([]);
});

test("every link in the manual leads to a page and a heading", () => {
  const anchorsIn = (page) =>
    all(read(page), /^#+ (.*)/gm).map((title) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  for (const page of ["README.md", ...readdirSync(join(CHECKOUT, "docs")).map((name) => `docs/${name}`)]) {
    for (const link of all(read(page), /\]\((?!https:)([^)]+)\)/g)) {
      const [file, anchor] = link.split("#");
      const anchors = anchorsIn(file ? join(dirname(page), file) : page);
      if (anchor) expect(anchors, `${link} in ${page}`).toContain(anchor);
    }
  }
});

test("the picture is what the product prints", () => {
  const box = new Sandbox();
  box.sh(`node ${CHECKOUT}/scripts/picture.mjs picture.svg`);
  expect(box.read("picture.svg")).toBe(read("docs/picture.svg"));
});

test("no modules import each other, types included", () => {
  const finished = new Set();
  const visit = (path, trail) => {
    expect(trail.slice(trail.indexOf(path) >>> 0)).toEqual([]);
    if (!finished.has(path)) for (const next of importsOf(path)) visit(next, [...trail, path]);
    finished.add(path);
  };
  for (const path of sources) visit(path, []);
});

test("every finding is shown whole in a snapshot", () => {
  const tests = readdirSync(join(CHECKOUT, "test"), { recursive: true }).filter((path) => path.endsWith(".test.ts"));
  const shown = new Set(
    tests.flatMap((path) => all(read(`test/${path}`), /(?:error|warning|info) {2}([a-z]+-[a-z-]+)\b/g)),
  );
  // A failed step is printed as a step, and is a finding only in JSON.
  shown.add("verify-failed");
  expect(FINDING_IDS.filter((id) => !shown.has(id))).toEqual([]);
});

test("the manual page has every command and flag", (context) => {
  needsTool(context, "man");
  const box = new Sandbox();
  const page = box.sh(`MANWIDTH=200 man ${PACKAGE}/dist/gitguard.1`);
  const { "": _root, profile: _group, ...commands } = helpTree(box);
  for (const word of Object.entries(commands).flat(2)) expect(page).toContain(word);
});

test("`git guard --help` finds the manual page", (context) => {
  needsTool(context, "man");
  const box = new Sandbox();
  context.skip(Number.parseInt(box.sh("npm --version"), 10) >= 12, "needs an npm that installs manual pages");
  expect(box.sh("git guard --help")).toBe(box.sh(`man ${PACKAGE}/dist/git-guard.1`));
});

test("one file reads reflogs, and one reads patches", () => {
  const readsThem = /"(diff-tree|patch-id|reflog|-g)"|(readText|\.read)\(.*logs\//;
  expect(sources.filter((path) => readsThem.test(read(`src/${path}`))).sort()).toEqual([
    "core/git/reflog.ts",
    "model/history/patches.ts",
  ]);
});

test("each exported type name has one meaning", () => {
  const names = sources.flatMap((path) => all(read(`src/${path}`), /^export (?:interface|type|class) (\w+)/gm));
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name, i) => names.indexOf(name) !== i)).toEqual([]);
});
