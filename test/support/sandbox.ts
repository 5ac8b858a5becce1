import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import nodePath, { delimiter, dirname } from "node:path";
import { expect, inject, onTestFinished, TestRunner } from "vitest";
import { fileSystemOver } from "#core/base/file-system.ts";
import { createHost } from "#core/base/host.ts";
import { withInstalledGit } from "#core/git/installation.ts";
import { firstVersionWith } from "#core/git/version.ts";
import { keepImage } from "./folder-image.ts";
import { packageIn, programsIn } from "./layout.ts";
import { CONDA_PACKAGES, NEEDS_TOOLS } from "./missing-tools.ts";
import { expectFirstOffersKeepTheGuard } from "./remedies.ts";

const IS_WINDOWS = process.platform === "win32";
/** Paths go into sh scripts and Git config, where a backslash is an escape. */
const slashed = (path) => (IS_WINDOWS ? path.replaceAll("\\", "/") : path);
const join = (...parts) => slashed(nodePath.join(...parts));
const resolve = (...parts) => slashed(nodePath.resolve(...parts));

export const CHECKOUT = resolve(import.meta.dirname, "../..");
export const PACKAGE = join(packageIn(inject("prefix")));
export const HOME_CONFIG = "[user]\n\tname = Ada Park\n\temail = home@example.com\n";
/** The machine's programs, without any gitguard. Tests use this in place of `process.env.PATH`. */
export const MACHINE_PATH = inject("path");
const MANUAL_PAGES = join(inject("prefix"), "share/man");
const OWN_PROGRAMS = [programsIn(inject("prefix")), join(CHECKOUT, "test/support/bin")];
/** Windows' own programs do not start without these. */
const WINDOWS_NEEDS = /^(SystemRoot|ComSpec|PATHEXT|TEMP|TMP)$/i;
const SYSTEM_VARIABLES = IS_WINDOWS
  ? { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => WINDOWS_NEEDS.test(name))), SHELL: "sh" }
  : {};

const hostOver = (env, cwd) =>
  createHost({ fs: fileSystemOver(fs), env, platform: process.platform, uid: process.geteuid?.() ?? null, cwd });
export const git = withInstalledGit(hostOver({ ...SYSTEM_VARIABLES, PATH: MACHINE_PATH }, CHECKOUT)).git;

export function needsGit({ skip }, ability) {
  skip(!git.has(ability), `needs Git ${firstVersionWith(ability)}`);
}

export function needsOlderGit({ skip }, ability) {
  skip(git.has(ability), `needs a Git before ${firstVersionWith(ability)}`);
}

export function toolPath(name) {
  const file = IS_WINDOWS ? `${name}.exe` : name;
  return MACHINE_PATH.split(delimiter)
    .map((folder) => join(folder, file))
    .find((path) => fs.existsSync(path));
}

export const SH = IS_WINDOWS ? toolPath("sh") : "/bin/sh";

export function needsLinux({ skip }) {
  skip(process.platform !== "linux", "needs Linux");
}

export function needsRoot({ skip }) {
  skip(process.getuid?.() !== 0, "needs root");
}

/** CI installs tools only on Linux. */
export const CI_HAS_TOOLS = Boolean(process.env.CI) && process.platform === "linux";

/** A missing tool skips the test on a developer's machine, and fails it in CI, which installs it if it can. */
export function needsTool({ skip }, name) {
  const isInstalledByCi = !CONDA_PACKAGES.has(name) || toolPath("micromamba") !== undefined;
  skip(!(CI_HAS_TOOLS && isInstalledByCi) && !toolPath(name), NEEDS_TOOLS + name);
}

/** Goes when the run ends. */
const SCRATCH = join(inject("prefix"), "scratch");

/** Each worker uses the same few paths again, so a saved scene fits without rewriting the paths in its files. */
function freeRoot() {
  fs.mkdirSync(SCRATCH, { recursive: true });
  // One test acts as another user.
  fs.chmodSync(dirname(SCRATCH), 0o711);
  for (let slot = 0; ; slot++) {
    const root = join(SCRATCH, `${process.env.VITEST_POOL_ID}-${slot}`);
    if (fs.mkdirSync(root, { recursive: true, mode: 0o700 })) return root;
  }
}

/** It has nothing for a shell to expand, so it needs none. */
const PLAIN_COMMAND = /^git(guard)?( [\w./:@=+,-]+)*$/;

const NEEDS_POSIX_FILES = /\b(ln -s|chmod|chown|umask|mkfifo)\b/;

/** Windows has no modes, owners or FIFOs, and its sh copies a file where it should link it. */
function skipOnWindows() {
  TestRunner.getCurrentTest().context.skip(IS_WINDOWS, "needs the modes and links of Linux or macOS");
}

/** For each recipe that has been followed, the function that makes its result again. */
const scenes = new Map();

/** A temporary HOME with a cleared environment. Paths are relative to that HOME. */
export class Sandbox {
  root = freeRoot();
  /** All that has made this HOME what it is. Null once a command has run that `prepare` does not know of. */
  recipe = [];
  home = join(this.root, "home");
  cwd = this.home;
  env = {
    ...SYSTEM_VARIABLES,
    HOME: this.home,
    PATH: [...OWN_PROGRAMS, MACHINE_PATH].join(delimiter),
    MANPATH: MANUAL_PAGES,
    // Git puts its own folder before MANPATH, and that may hold the page of another gitguard. This option overrides both.
    MANOPT: `-M ${MANUAL_PAGES}`,
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_CEILING_DIRECTORIES: dirname(this.root),
    LC_CTYPE: "C.UTF-8",
    // A new Git tidies up in the background after a commit, and its lock file would come and go under a test.
    GIT_TEST_MAINT_AUTO_DETACH: "false",
  };

  constructor(config = HOME_CONFIG) {
    fs.mkdirSync(this.home);
    if (config !== null) this.write(".gitconfig", config);
    onTestFinished(() => fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 5 }));
  }

  path = (name) => resolve(this.home, name);
  read = (name, encoding = "utf8") => fs.readFileSync(this.path(name), encoding);
  exists = (name) => fs.lstatSync(this.path(name), { throwIfNoEntry: false }) !== undefined;

  mode(name) {
    skipOnWindows();
    return fs.statSync(this.path(name)).mode & 0o777;
  }

  write(name, content, mode) {
    this.recipe?.push(["write", name, content, mode]);
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content, { mode });
    return this;
  }

  append(name, content) {
    this.recipe?.push(["append", name, content]);
    fs.appendFileSync(this.path(name), content);
    return this;
  }

  cd(name) {
    this.cwd = this.path(name);
    return this;
  }

  /** Runs shell text. In the output, this HOME is spelt $HOME. */
  run(script, { env = {}, input } = {}) {
    if (NEEDS_POSIX_FILES.test(script)) skipOnWindows();
    this.recipe = null;
    // On Windows, npm installs gitguard as a script that only a shell can start.
    const needsNoShell = PLAIN_COMMAND.test(script) && !IS_WINDOWS;
    const [program, ...args] = needsNoShell ? script.split(" ") : [SH, "-ec", script];
    const result = spawnSync(program, args, {
      cwd: this.cwd,
      env: { ...this.env, PWD: this.cwd, ...env },
      input,
      encoding: "utf8",
      maxBuffer: 1 << 28,
      timeout: 100_000,
    });
    const tidy = (text) => text.replaceAll(this.home, "$HOME");
    expectFirstOffersKeepTheGuard(result.stderr);
    return { code: result.status, stdout: tidy(result.stdout), stderr: tidy(result.stderr) };
  }

  /** The same, but it has to succeed. Returns stdout, trimmed. */
  sh(script, options) {
    const { code, stdout, stderr } = this.run(script, options);
    expect(code, `${script}\n${stdout}${stderr}`).toBe(0);
    return stdout.trim();
  }

  /** Like `sh`, for set-up that many tests share. It runs once, and the others get a copy of the result. */
  prepare(script) {
    const recipe = this.recipe && [...this.recipe, [script, this.cwd, { ...this.env }]];
    const key = recipe && JSON.stringify(recipe);
    if (scenes.has(key)) scenes.get(key)();
    else {
      this.sh(script);
      if (key) scenes.set(key, keepImage(this.root));
    }
    this.recipe = recipe;
    return this;
  }

  /** Copies this HOME aside. The function that it returns puts the copy back. */
  save() {
    return keepImage(this.home);
  }

  json(command, options) {
    const { code, stdout } = this.run(`gitguard ${command} --json`, options);
    const object = JSON.parse(stdout);
    expect(object.findings.map(({ id }) => id)).not.toContain("internal");
    if (!options?.mayDisagree) expect(object.findings.map(({ id }) => id)).not.toContain("resolver-disagrees");
    return { code, ...object };
  }

  findingIds = (command, options) => this.json(command, options).findings.map(({ id }) => id);

  /** Makes a repository on the branch main, and enters it. */
  repo(name, flags = "") {
    return this.prepare(`git init -q -b main ${flags} '${this.path(name).replaceAll("'", "'\\''")}'`).cd(name);
  }

  /** ~/work/r on main, with the bare remote ~/origin.git, which has main and dev. */
  clone(flags = "") {
    // Sample hooks would be most of each copy, and Git's own tidying one more process in each commit and push.
    this.prepare(`
      git init -q -b main --bare ${flags} ~/origin.git
      git init -q -b main ${flags} ~/work/r
      cd ~/work/r
      rm -f .git/hooks/*.sample ~/origin.git/hooks/*.sample
      git -C ~/origin.git config receive.autoGC false
      git commit -q --allow-empty -m first
      git remote add origin ~/origin.git
      git push -qu origin main
      git push -q origin main:dev
      git config maintenance.auto false`);
    return this.cd("work/r");
  }

  commit(message = "change", env = {}) {
    return this.sh(`git commit -q --allow-empty -m '${message}'; git rev-parse HEAD`, { env });
  }

  /** The email that a real commit gets here. */
  committedAs() {
    this.commit();
    return this.sh("git log -1 --format=%ae");
  }

  remoteRefs(remote = "~/origin.git") {
    const listing = this.sh(`git --git-dir ${remote} for-each-ref --format='%(objectname)%09%(refname)'`);
    const rows = listing.split("\n").filter(Boolean);
    return Object.fromEntries(rows.map((row) => row.replace("refs/heads/", "").split("\t").reverse()));
  }

  /** Every file below a folder, with its mode and bytes, but for gitguard's journal and disposable files. */
  snapshot(name = ".") {
    const files = {};
    for (const path of fs.readdirSync(this.path(name), { recursive: true }).map(slashed)) {
      const full = join(this.path(name), path);
      const stats = fs.lstatSync(full);
      if (
        /\.local\/state|\/gitguard-(cache|last-look|last-message|removals)$/.test(full) ||
        stats.isDirectory() ||
        stats.isSocket()
      )
        continue;
      files[path] = stats.isSymbolicLink()
        ? `-> ${fs.readlinkSync(full)}`
        : `${stats.mode.toString(8)} ${fs.readFileSync(full, "latin1")}`;
    }
    return files;
  }

  /** Counts the starts of Node while `script` runs. */
  nodeStarts(script) {
    this.write("../count.cjs", `require("fs").appendFileSync(${JSON.stringify(this.path("../starts"))}, "x");`).write(
      "../starts",
      "",
    );
    const result = this.run(script, { env: { NODE_OPTIONS: `--require ${this.path("../count.cjs")}` } });
    return { ...result, starts: this.read("../starts").length };
  }

  /** Puts a `git` in front that runs these lines first. `$REAL` is the real one. */
  wrapGit(lines) {
    this.write("../wrapped/git", `#!/bin/sh\nREAL=${toolPath("git")}\n${lines}\nexec $REAL "$@"\n`, 0o755);
    this.env.PATH = this.path("../wrapped") + delimiter + this.env.PATH;
    return this;
  }

  machine(env = {}) {
    return withInstalledGit(hostOver({ ...this.env, PWD: this.cwd, ...env }, fs.realpathSync(this.cwd)));
  }
}

/** The command that a message offers after this label. */
export function offered(text, label) {
  const command = text.split("\n").find((line) => line.trimStart().startsWith(`${label}:`));
  expect(command, `"${label}" in:\n${text}`).toBeDefined();
  return command
    .trimStart()
    .slice(label.length + 1)
    .trim()
    .replaceAll("'$HOME", '"$HOME"\'');
}
