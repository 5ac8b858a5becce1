import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { machinePath } from "./machine-path.ts";

/** Every test that runs `gitguard` runs the packed tarball, installed outside the checkout. */
export default function installPackage(project) {
  const prefix = realpathSync.native(mkdtempSync(join(tmpdir(), "gitguard-package-")));
  // On Windows, npm is a batch file, which only a shell can start.
  const shell = process.platform === "win32";
  const npm = (...args) => execFileSync("npm", shell ? args.map((arg) => `"${arg}"`) : args, { stdio: "pipe", shell });
  npm("pack", "--pack-destination", prefix);
  const tarball = join(prefix, readdirSync(prefix)[0]);
  npm("install", "--global", "--prefix", prefix, "--prefer-offline", "--no-audit", "--no-fund", tarball);
  project.provide("prefix", prefix);
  project.provide("path", machinePath(prefix));
  return () => rmSync(prefix, { recursive: true, force: true });
}
