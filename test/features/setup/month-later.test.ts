import * as fs from "node:fs";
import { dirname, relative } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_TIMEOUT, runs } from "#support/generated.ts";
import { git, Sandbox } from "#support/sandbox.ts";

/** Each may include only those after it, so there are no cycles. */
const FILES = [".gitconfig", ".config/git/config", "a.inc", "dots/b.inc", ".config/git/c.inc"];
const REPOSITORIES = ["work/a", "work/b", "work/client/c", "oss/d", "oss/e"];
const KEYS = ["user.name", "user.email", "user.signingkey", "core.sshcommand"];
const CONDITIONS = [
  ...["gitdir:~/work/", "gitdir:~/work/", "gitdir:~/work/", "gitdir:~/work/client/", "gitdir:~/oss/", "gitdir:client/"],
  ...["gitdir/i:~/WORK/", "gitdir:~/Oss/", "onbranch:topic"],
  ...(git.has("hasconfig") ? ["hasconfig:remote.*.url:https://h.example/acme/**"] : []),
];

/** What each command asks to change: these keys, below that folder. */
const COMMANDS = [
  { typed: "setup --yes", asked: [] },
  { typed: "setup --yes", asked: [] },
  { typed: "profile add corp ~/work", asked: [] },
  { typed: "profile add corp ~/work", asked: [] },
  { typed: "profile add corp ~/work --email given@x", folder: "work", asked: ["user.email"] },
  { typed: "profile add corp ~/work/client --email given@x", folder: "work/client", asked: ["user.email"] },
  {
    typed: "profile add corp ~/oss --email given@x --signing-key K",
    folder: "oss",
    asked: ["user.email", "user.signingkey"],
  },
];

const settings = fc.record({ keys: fc.oneof(fc.subarray(KEYS, { minLength: 1 }), fc.constant(["user.email"])) });
const inclusion = fc.record({
  condition: fc.option(fc.constantFrom(...CONDITIONS), { freq: 5 }),
  target: fc.nat(),
  isRelative: fc.boolean(),
});
const file = fc.record({
  first: fc.option(settings, { freq: 6 }),
  rest: fc.array(fc.oneof({ arbitrary: inclusion, weight: 6 }, settings), { maxLength: 3 }),
  isLink: fc.boolean(),
});
const edit = fc.record({
  kind: fc.constantFrom("change", "change", "append", "set", "repoint", "addRule"),
  file: fc.nat(FILES.length - 1),
  key: fc.constantFrom(...KEYS),
  condition: fc.constantFrom(...CONDITIONS),
});
const scenario = fc.record({
  files: fc.array(file, { minLength: FILES.length, maxLength: FILES.length }),
  absent: fc.constantFrom(null, FILES[0], FILES[1], FILES[1]),
  hasUsualName: fc.constantFrom(true, true, true, false),
  ownEmails: fc.subarray(["work", "oss"]),
  command: fc.constantFrom(...COMMANDS),
  edits: fc.array(edit, { minLength: 1, maxLength: 4 }),
  syncsProfiles: fc.boolean(),
});

function setting(key, token) {
  const [section, name] = key.split(".");
  return `[${section}]\n\t${name} = ${key === "user.email" ? `${token}@x` : token}\n`;
}

function textOf({ first, rest }, index) {
  const later = FILES.slice(Math.max(2, index + 1));
  const block = (item, position) => {
    if (item.keys) return item.keys.map((key) => setting(key, `v${index}-${position}`)).join("");
    if (later.length === 0) return "";
    const target = later[item.target % later.length];
    const path = item.isRelative ? relative(dirname(FILES[index]), target) : `~/${target}`;
    return `${item.condition ? `[includeIf "${item.condition}"]` : "[include]"}\n\tpath = ${path}\n`;
  };
  return [...(first ? [first] : []), ...rest].map(block).join("");
}

function makeHome(box, home, { files, absent, hasUsualName, ownEmails }) {
  const readFirst = absent === FILES[1] ? FILES[0] : FILES[1];
  box.write(`${home}/later.inc`, setting("user.email", "later") + setting("user.name", "later"));
  for (const [index, name] of FILES.entries()) {
    if (name === absent) continue;
    const real = files[index].isLink ? `store/${index}` : name;
    const usual = hasUsualName && name === readFirst ? setting("user.name", `v${index}-usual`) : "";
    box.write(`${home}/${real}`, usual + textOf(files[index], index));
    fs.mkdirSync(box.path(`${home}/${dirname(name)}`), { recursive: true });
    if (real !== name) fs.symlinkSync(relative(dirname(name), real), box.path(`${home}/${name}`));
  }
  for (const folder of REPOSITORIES) {
    const gitDir = `${home}/${folder}/.git`;
    const top = folder.split("/")[0];
    const remote =
      folder.endsWith("b") || folder.endsWith("d") ? '[remote "origin"]\n\turl = https://h.example/acme/r\n' : "";
    box.write(`${gitDir}/HEAD`, `ref: refs/heads/${folder.endsWith("e") ? "topic" : "main"}\n`);
    box.write(`${gitDir}/config`, remote + (ownEmails.includes(top) ? setting("user.email", top) : ""));
    for (const name of ["objects/.keep", "refs/.keep", "logs/HEAD"]) box.write(`${gitDir}/${name}`, "");
  }
}

/** As the user would: in an editor, or with `git config`. */
function makeEdit(box, home, { kind, file: index, key, condition }, number) {
  const name = `${home}/${FILES[index]}`;
  if (!box.exists(name)) return;
  const everywhere = (from, to) => {
    for (const other of FILES.map((path) => `${home}/${path}`).filter(box.exists))
      box.write(other, box.read(other).replace(from, to));
  };
  if (kind === "change") everywhere(new RegExp(`v${index}-`, "g"), `edit${number}-`);
  if (kind === "append") box.append(name, setting(key, `added${number}`));
  if (kind === "set") box.sh(`git config -f ${name} --replace-all ${key} set${number}@x`);
  if (kind === "repoint" && name.endsWith(".inc"))
    everywhere(new RegExp(`path = .*${FILES[index].split("/").at(-1)}$`, "gm"), "path = ~/later.inc");
  if (kind === "addRule") box.append(name, `[includeIf "${condition}"]\n\tpath = ~/later.inc\n`);
}

/** The settings and paths that the user wrote, in their order. */
function userLines(box, file) {
  const lines = box.exists(file) ? box.read(file).split("\n") : [];
  return lines.filter((line) => line.includes(" = ") && !/gitguard\/|^\[/.test(line)).join("\n");
}

/** What Git gives in each repository. Anything on stderr fails the test. */
function valuesIn(box, home) {
  const script = `for r in ${REPOSITORIES.join(" ")}; do git -C ~/$r config --list; echo ---; done`;
  const { stdout, stderr } = box.run(script, { env: { HOME: box.path(home) } });
  expect(stderr).toBe("");
  const listings = stdout.split("---\n").map((listing) => new Map(listing.split("\n").map((row) => row.split("="))));
  return REPOSITORIES.flatMap((folder, i) => KEYS.map((key) => ({ folder, key, value: listings[i].get(key) })));
}

/** Where the user's rule is itself overridden, asking for a profile there is asking for that rule's settings. */
function revivesRule(box, { typed }) {
  const rules = FILES.map((name) => `ours/${name}`)
    .filter(box.exists)
    .map((name) => box.read(name));
  return typed === "profile add corp ~/work" && !rules.join().includes("corp.own");
}

/** Returns how far the case could be followed. */
function compareTwins(box, home) {
  const { command, edits, syncsProfiles } = home;
  box.sh("rm -rf ~/*");
  for (const copy of ["plain", "ours"]) makeHome(box, copy, home);
  const before = box.snapshot("ours");
  const result = box.run(`cd; gitguard ${command.typed} --json`, { env: { HOME: box.path("ours") } });
  expect(result.stdout).not.toContain('"internal"');
  if (result.code !== 0) {
    expect(box.snapshot("ours")).toEqual(before);
    return "refused";
  }
  const { folder, asked } = revivesRule(box, command) ? { folder: "work", asked: KEYS } : command;
  const unasked = (copy) =>
    valuesIn(box, copy).filter((row) => !(asked.includes(row.key) && row.folder.startsWith(folder)));
  expect(unasked("ours")).toEqual(unasked("plain"));

  // A profile may need a place above a rule and below a later line. The rule then moves, and later edits can tell.
  const isMoved = FILES.some((name) => userLines(box, `plain/${name}`) !== userLines(box, `ours/${name}`));
  if (isMoved && asked.length > 0) return "movedRule";
  for (const copy of ["plain", "ours"]) for (const [i, item] of edits.entries()) makeEdit(box, copy, item, i);
  expect(unasked("ours")).toEqual(unasked("plain"));

  const leftBehind = syncsProfiles ? "ours2/.local" : "ours2/.local ours2/.config/gitguard";
  box.sh(`
    mv plain plain2
    mv ours ours2
    rm -rf ${leftBehind}`);
  // A repository whose own line gave way to a profile needs that profile.
  const hasGivenWay = ({ folder }) =>
    box.read(`ours2/${folder}/.git/config`) !== box.read(`plain2/${folder}/.git/config`);
  const comparable = (copy) =>
    unasked(copy).filter((row) => syncsProfiles || row.key !== "user.email" || !hasGivenWay(row));
  expect(comparable("ours2")).toEqual(comparable("plain2"));
  return "whole";
}

test("a home with gitguard agrees with its twin, after later edits and on another machine", NO_TIMEOUT, () => {
  const box = new Sandbox(null);
  const counts = { whole: 0, refused: 0, movedRule: 0 };
  const property = fc.property(scenario, (home) => void counts[compareTwins(box, home)]++);
  fc.assert(property, runs(25));
  expect(counts.whole).toBeGreaterThan(counts.refused + counts.movedRule);
  if (process.env.FUZZ_RUNS) console.log(counts);
});
