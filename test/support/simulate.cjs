// Preloaded into gitguard, so that Node looks as it does on SIMULATED_SYSTEM. Git, sh and the file system stay Linux's.
const childProcess = require("node:child_process");
const fs = require("node:fs");

const { SIMULATED_SYSTEM, SIMULATED_PROGRAMS, SIMULATED_LOG, PATH } = process.env;
const { appendFileSync } = fs;
Object.defineProperty(process, "platform", { value: SIMULATED_SYSTEM });

function wrap(module, names, change) {
  for (const name of names) {
    const real = module[name];
    module[name] = (...args) => change(real, ...args);
  }
}

// Neither system has /proc.
wrap(fs, ["openSync", "statSync", "lstatSync", "readdirSync"], (real, path, ...rest) =>
  real(/^\/proc(\/|$)/.test(path) ? "/nowhere" : path, ...rest),
);

if (SIMULATED_SYSTEM === "win32") {
  process.geteuid = undefined;
  process.getuid = undefined;

  // libuv reports only whether a file is read-only.
  wrap(fs, ["statSync", "lstatSync"], (real, ...args) => {
    const stats = real(...args);
    if (stats) stats.mode = (stats.mode & ~0o7777) | (stats.mode & 0o200 ? 0o666 : 0o444);
    return stats;
  });
  fs.fchmodSync = () => {};
  // Git for Windows runs any file that starts with "#!". Here that takes the run bit.
  wrap(fs, ["renameSync"], (real, from, to) => {
    real(from, to);
    if (fs.readFileSync(to, "latin1").startsWith("#!")) fs.chmodSync(to, 0o755);
  });
  process.env.TEMP = "/tmp";
  fs.symlinkSync = () => {
    throw Object.assign(new Error("EPERM: operation not permitted, symlink"), { code: "EPERM" });
  };

  // A path that starts with two slashes is a share on Windows, and an ordinary path here.
  delete process.env.PATH;
  process.env.Path = `C:\\Windows;/${SIMULATED_PROGRAMS}`;
  wrap(childProcess, ["spawn", "spawnSync"], (real, program, args, options) => {
    const { Path: _, ...env } = options.env;
    appendFileSync(SIMULATED_LOG, `${JSON.stringify({ program, args, windowsHide: options.windowsHide })}\n`);
    return real(program, args, { ...options, env: { ...env, PATH } });
  });
}
