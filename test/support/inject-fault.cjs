// Preloaded into gitguard. At the FAULT_AT-th call that changes a file, the process is killed, or the disk fills for good.
const fs = require("node:fs");

const { FAULT, FAULT_AT, FAULT_MARK } = process.env;
const NEED_SPACE = ["mkdirSync", "writeFileSync", "linkSync", "symlinkSync", "fsyncSync"];
const { writeFileSync } = fs;
let calls = 0;

for (const name of [...NEED_SPACE, "renameSync", "unlinkSync", "fchmodSync", "rmdirSync"]) {
  const real = fs[name];
  fs[name] = (...args) => {
    calls++;
    const due = calls === Number(FAULT_AT);
    if (due) writeFileSync(FAULT_MARK, name);
    const full = FAULT === "full" && calls >= Number(FAULT_AT) && NEED_SPACE.includes(name);
    if ((due || full) && name === "writeFileSync") real(args[0], args[1].slice(0, args[1].length / 2), args[2]);
    if (due && FAULT === "kill") process.kill(process.pid, "SIGKILL");
    if (full || (due && FAULT === "error"))
      throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
    return real(...args);
  };
}
