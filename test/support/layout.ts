import { join } from "node:path";

// npm lays out a global install in another way on Windows.
const isWindows = process.platform === "win32";

export const packageIn = (prefix) => join(prefix, isWindows ? "" : "lib", "node_modules/@gitguard/cli");
export const programsIn = (prefix) => join(prefix, isWindows ? "" : "bin");
