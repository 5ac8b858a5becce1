import { spawn } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { connect, createServer } from "node:net";
import { basename } from "node:path";
import { expect, onTestFinished } from "vitest";
import { NEEDS_TOOLS } from "./missing-tools.ts";
import { CHECKOUT, CI_HAS_TOOLS, needsLinux, needsTool } from "./sandbox.ts";

const SSHD = "/usr/sbin/sshd";
const NSS_WRAPPER = (existsSync("/usr/lib") ? readdirSync("/usr/lib") : [])
  .map((folder) => `/usr/lib/${folder}/libnss_wrapper.so`)
  .find(existsSync);

/** Stands in for gh 2.40 or later, logged in as whoever ~/logins lists. */
export const GH = `#!/bin/sh
[ "$1" != --version ] || exec echo gh version 2.60.0
printf '%s\\n' "$@" > ~/gh-args
grep -qxF -- "$6" ~/logins && printf 'token-of-%s\\n' "$6"
`;

export function freePort() {
  return new Promise((resolve) => {
    const probe = createServer().listen(0, "127.0.0.1", () => {
      const { port } = probe.address();
      probe.close(() => resolve(port));
    });
  });
}

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(Boolean(socket.destroy()))).on("error", () =>
      resolve(false),
    );
  });
}

/** Runs until the test ends. */
function start(box, program, args) {
  const child = spawn(program, args, { env: box.env, stdio: "ignore", detached: true });
  onTestFinished(() => {
    if (child.exitCode === null) process.kill(-child.pid);
  });
}

async function serve(box, program, args) {
  const port = await freePort();
  start(box, program, args(port));
  await expect.poll(() => isListening(port), { timeout: 20_000 }).toBe(true);
  return port;
}

/** Serves one file over HTTP on loopback, and returns its URL. */
export async function serveFile(box, file) {
  const script = `
    const [file, port] = process.argv.slice(1);
    http.createServer((_, response) => response.end(fs.readFileSync(file))).listen(port, "127.0.0.1");`;
  const port = await serve(box, process.execPath, (at) => ["-e", script, file, String(at)]);
  return `http://127.0.0.1:${port}/${basename(file)}`;
}

export async function startAgent(box) {
  box.env.SSH_AUTH_SOCK = `${box.root}/my agent`;
  start(box, "ssh-agent", ["-D", "-a", box.env.SSH_AUTH_SOCK]);
  await expect.poll(() => existsSync(box.env.SSH_AUTH_SOCK), { timeout: 20_000 }).toBe(true);
}

/**
 * A forge on loopback, as the ssh alias "forge". Like the real ones, it knows an account by its key, here ~/.ssh/work
 * and ~/.ssh/personal, and greets whoever asks for a shell. It writes the account that it saw to ~/../seen.
 */
export async function startSshForge(context, box) {
  const missing = [...(existsSync(SSHD) ? [] : [SSHD]), ...(NSS_WRAPPER ? [] : ["libnss-wrapper"])];
  needsLinux(context);
  context.skip(!CI_HAS_TOOLS && missing.length > 0, NEEDS_TOOLS + missing.join(" "));
  const { root, home } = box;
  const [uid, gid] = [process.getuid(), process.getgid()];
  // ssh finds ~/.ssh through the password file.
  box
    .write("../passwd", `git:x:${uid}:${gid}::${home}:/bin/sh\nsshd:x:65534:65534::/:/bin/false\n`)
    .write("../group", `git:x:${gid}:\n`);
  Object.assign(box.env, {
    LD_PRELOAD: NSS_WRAPPER,
    NSS_WRAPPER_PASSWD: `${root}/passwd`,
    NSS_WRAPPER_GROUP: `${root}/group`,
  });
  box.write(
    "../forge",
    `#!/bin/sh\necho $1 > ${root}/seen\n[ -z "$SSH_ORIGINAL_COMMAND" ] || HOME=/nowhere exec sh -c "$SSH_ORIGINAL_COMMAND"\necho "Hi $1! You've successfully authenticated." >&2; exit 1\n`,
    0o755,
  );
  box.sh(`
    mkdir -m 700 ~/.ssh
    cd ~/.ssh
    for key in work personal unknown ${root}/host; do ssh-keygen -q -t ed25519 -N '' -C '' -f $key; done
    for key in work personal; do echo "command=\\"${root}/forge $key\\" $(cat $key.pub)"; done > ${root}/authorized`);
  const settings = [
    `HostKey=${root}/host`,
    `AuthorizedKeysFile=${root}/authorized`,
    "ListenAddress=127.0.0.1",
    "PidFile=none",
    "StrictModes=no",
    // The default, post-quantum one takes most of a connection's time.
    "KexAlgorithms=curve25519-sha256",
    "PasswordAuthentication=no",
    "KbdInteractiveAuthentication=no",
  ];
  const port = await serve(box, SSHD, (at) => [
    "-D",
    "-f",
    "/dev/null",
    "-p",
    String(at),
    ...settings.flatMap((setting) => ["-o", setting]),
  ]);
  box.write(".ssh/known_hosts", `[127.0.0.1]:${port} ${box.read("../host.pub")}`);
  const configure = (more = "") =>
    box.write(".ssh/config", `Host forge\n  HostName 127.0.0.1\n  Port ${port}\n  BatchMode yes\n${more}`, 0o600);
  configure();
  /** The account that the server sees when Git connects, or null if it is turned away. */
  const connectsAs = () =>
    box.run(`rm -f ${root}/seen; git ls-remote origin >/dev/null; cat ${root}/seen`).stdout.trim() || null;
  return { port, configure, connectsAs };
}

/** `git http-backend` behind TLS on loopback. The token of each login is "token-of-<login>". */
export async function startHttpsForge(context, box) {
  needsTool(context, "openssl");
  context.skip(!existsSync(`${box.sh("git --exec-path")}/git-remote-https`), "needs a Git with HTTPS");
  const { root } = box;
  box.sh(
    `cd ${root}; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout tls.key -out tls.crt -subj /CN=forge -addext subjectAltName=IP:127.0.0.1 2>/dev/null`,
  );
  Object.assign(box.env, { GIT_SSL_CAINFO: `${root}/tls.crt`, GIT_TERMINAL_PROMPT: "0" });
  const port = await serve(box, process.execPath, (at) => [
    `${CHECKOUT}/test/support/https-forge.cjs`,
    root,
    String(at),
  ]);
  const connectsAs = () =>
    box.run(`rm -f ${root}/seen; git ls-remote origin >/dev/null; cat ${root}/seen`).stdout.trim() || null;
  return { host: `127.0.0.1:${port}`, connectsAs };
}
