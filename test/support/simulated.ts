import { CHECKOUT, needsLinux, toolPath } from "./sandbox.ts";

const PLATFORMS = { Windows: "win32", macOS: "darwin" };

/** Like taskkill /T /F /PID <pid>: it kills that process and all below it. */
const TASKKILL = `#!/bin/sh
kill_tree() {
  for child in $(ps -o pid= --ppid "$1"); do kill_tree "$child"; done
  kill -9 "$1"
}
kill_tree "$4"
`;

/** From here on, every gitguard in this sandbox takes itself to be on Windows or macOS. */
export function simulate(context, box, system) {
  needsLinux(context);
  for (const name of ["git", "ssh"].filter(toolPath))
    box.write(`../programs/${name}.exe`, `#!/bin/sh\nexec ${name} "$@"\n`, 0o755);
  box.write("../programs/taskkill.exe", TASKKILL, 0o755);
  Object.assign(box.env, {
    NODE_OPTIONS: `--require ${CHECKOUT}/test/support/simulate.cjs`,
    SIMULATED_SYSTEM: PLATFORMS[system],
    SIMULATED_PROGRAMS: box.path("../programs"),
    SIMULATED_LOG: box.path("../started"),
    // As Git Bash does.
    SHELL: "/bin/sh",
  });
  return box;
}

/** The programs that gitguard has started on the simulated Windows. */
export function programsStarted(box) {
  const rows = box.read("../started").trim().split("\n");
  return rows.map((row) => JSON.parse(row));
}
