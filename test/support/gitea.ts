import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, inject, vi } from "vitest";
import { MACHINE_PATH, needsTool, toolPath } from "./sandbox.ts";
import { freePort } from "./servers.ts";

const PASSWORD = "not-a-secret";
const ADMIN = { login: "keeper", email: "keeper@forge.example" };
const NOBODY = 65534;
const POLLING = { timeout: 60_000, interval: 50 };

const settings = (folder, port) => `
WORK_PATH = ${folder}

[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
DISABLE_SSH = true
; No avatars or scripts come from other hosts.
OFFLINE_MODE = true

[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL

[security]
INSTALL_LOCK = true
DISABLE_WEBHOOKS = true
; One round, because every request checks a password.
PASSWORD_HASH_ALGO = pbkdf2$1$20

[service]
NO_REPLY_ADDRESS = noreply.forge.example

[queue]
; Work is done before the request that caused it returns.
TYPE = immediate

[indexer]
ISSUE_INDEXER_TYPE = db

[repository]
DEFAULT_BRANCH = main
DISABLE_MIGRATIONS = true

[repository.signing]
SIGNING_KEY = none

[log]
LEVEL = warn

${["actions", "cron", "cron.update_checker", "mailer", "mirror", "oauth2", "packages"]
  .map((section) => `[${section}]\nENABLED = false`)
  .join("\n\n")}
`;

/** Starts the program in a folder of its own. `stop` ends it and removes that folder. */
function launch(port) {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "gitguard-gitea-")));
  const [config, log] = [join(folder, "app.ini"), join(folder, "log.txt")];
  fs.writeFileSync(config, settings(folder, port));
  // Gitea refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : null;
  if (user) {
    for (const path of [folder, config]) fs.chownSync(path, user.uid, user.gid);
    // Folders of MACHINE_PATH may be in there.
    fs.chmodSync(inject("prefix"), 0o711);
  }
  const output = fs.openSync(log, "w");
  const child = spawn(toolPath("gitea"), ["web", "--config", config, "--work-path", folder], {
    ...user,
    cwd: folder,
    env: { HOME: folder, PATH: MACHINE_PATH, GIT_CONFIG_NOSYSTEM: "1" },
    stdio: ["ignore", output, output],
  });
  fs.closeSync(output);
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  const hint = user ? "It runs as the user nobody, who has to be able to reach it and the temporary folder.\n" : "";
  const ended = once(child, "exit")
    .then(() => fs.readFileSync(log, "utf8"), String)
    .then((words) => `Gitea stopped.\n${hint}${words}`);
  async function stop() {
    process.off("exit", kill);
    kill();
    await ended;
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  return { ended, stop };
}

class PullRequest {
  constructor(repository, number, author) {
    Object.assign(this, { repository, number, author });
    this.gitea = repository.gitea;
    this.path = `${repository.path}/pulls/${number}`;
  }

  /** Presses "Update branch". The style is "merge" or "rebase". */
  async updateBranch(style, { by = this.author } = {}) {
    await this.gitea.api(by, "POST", `${this.path}/update?style=${style}`);
  }

  /** The style is one of `MERGE_STYLES`. */
  async merge(style, { by = this.repository.owner, deleteBranch = false } = {}) {
    const form = { Do: style, delete_branch_after_merge: deleteBranch };
    // After a push, Gitea first looks for conflicts in the background.
    const isStillChecking = (error) => /try again later/i.test(error.message);
    const tryMerge = () =>
      this.gitea.api(by, "POST", `${this.path}/merge`, form).then(
        () => true,
        (error) => (isStillChecking(error) ? false : Promise.reject(error)),
      );
    await vi.waitUntil(tryMerge, POLLING);
  }
}

export const MERGE_STYLES = ["merge", "rebase", "rebase-merge", "squash", "fast-forward-only"];

class Repository {
  constructor(gitea, owner, name) {
    Object.assign(this, { gitea, owner, name });
    this.path = `/repos/${owner.login}/${name}`;
  }

  /** A URL with which Git fetches and pushes as this user, without asking. */
  url(user = this.owner) {
    return `http://${user.login}:${PASSWORD}@${this.gitea.host}/${this.owner.login}/${this.name}.git`;
  }

  /** The permission is "read" or "write". */
  async addCollaborator(user, permission) {
    await this.gitea.api(this.owner, "PUT", `${this.path}/collaborators/${user.login}`, { permission });
  }

  async fork(user) {
    await this.gitea.api(user, "POST", `${this.path}/forks`, {});
    return new Repository(this.gitea, user, this.name);
  }

  async archive() {
    await this.gitea.api(this.owner, "PATCH", this.path, { archived: true });
  }

  /** `from` is the repository that has the branch, if that is a fork. */
  async openPullRequest(branch, { from = this, by = from.owner, base = "main", title = `Add ${branch}` } = {}) {
    const head = from === this ? branch : `${from.owner.login}:${branch}`;
    const { number } = await this.gitea.api(by, "POST", `${this.path}/pulls`, { head, base, title });
    return new PullRequest(this, number, by);
  }
}

class Gitea {
  #users = new Map();
  #repositories = 0;

  constructor(port) {
    this.host = `127.0.0.1:${port}`;
  }

  /** Calls Gitea's REST API as this user, and throws if it refuses. */
  async api(user, method, path, body) {
    const response = await fetch(`http://${this.host}/api/v1${path}`, {
      method,
      headers: { authorization: `Basic ${btoa(`${user.login}:${PASSWORD}`)}`, "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`Gitea answered ${method} ${path} with ${response.status}: ${text}`);
    return text === "" ? null : JSON.parse(text);
  }

  /** The tests of a file share their users, so a login that exists is returned as it was made. */
  async user(login, { name = login, email = `${login}@forge.example` } = {}) {
    if (!this.#users.has(login)) {
      const form = { username: login, full_name: name, email, password: PASSWORD, must_change_password: false };
      await this.api(ADMIN, "POST", "/admin/users", form);
      this.#users.set(login, { login, name, email });
    }
    return this.#users.get(login);
  }

  /** Makes an empty repository under a new name. Its default branch is main, and it allows every merge style. */
  async repository(owner, { isPrivate = false } = {}) {
    const repository = new Repository(this, owner, `app-${++this.#repositories}`);
    await this.api(owner, "POST", "/user/repos", { name: repository.name, private: isPrivate });
    await this.api(owner, "PATCH", repository.path, { has_pull_requests: true, allow_fast_forward_only_merge: true });
    return repository;
  }
}

/** The first user to sign up is the administrator. Gitea's own command for that would take two more starts. */
async function signUpAdmin(host) {
  const body = new URLSearchParams({
    user_name: ADMIN.login,
    email: ADMIN.email,
    password: PASSWORD,
    retype: PASSWORD,
  });
  await fetch(`http://${host}/user/sign_up`, { method: "POST", body, redirect: "manual" });
}

/**
 * Call this at the top of a test file. The function that it returns takes a test's context, and gives a real Gitea on
 * loopback. That starts when a test first asks for it, and stops when the file ends.
 */
export function useGitea() {
  let server = null;
  let started = null;
  afterAll(() => server?.stop());

  async function start() {
    const port = await freePort();
    const gitea = new Gitea(port);
    server = launch(port);
    let lastWords = null;
    server.ended.then((words) => {
      lastWords = words;
    });
    const answers = () => fetch(`http://${gitea.host}/api/healthz`).catch(() => null);
    await vi.waitUntil(async () => lastWords ?? (await answers()), POLLING);
    if (lastWords) throw new Error(lastWords);
    await signUpAdmin(gitea.host);
    return gitea;
  }

  return (context) => {
    needsTool(context, "gitea");
    started ??= start();
    return started;
  };
}

/** Runs `git push -q`. Gitea answers each push with some lines of its own, which are left out of the result. */
export function push(box, words = "") {
  const result = box.run(`git push -q ${words}`.trim());
  return { ...result, stderr: result.stderr.replace(/^remote:.*\n/gm, "") };
}
