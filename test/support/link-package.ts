import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

/** For the quick tests: builds this checkout and links it where an install would put it, with no registry. */
export default function linkPackage(project) {
  const checkout = resolve(import.meta.dirname, "../..");
  const prefix = realpathSync(mkdtempSync(join(tmpdir(), "gitguard-package-")));
  execFileSync(process.execPath, [join(checkout, "build.mjs")]);
  for (const folder of ["bin", "lib/node_modules/@gitguard"]) mkdirSync(join(prefix, folder), { recursive: true });
  symlinkSync(checkout, join(prefix, "lib/node_modules/@gitguard/cli"));
  for (const name of ["gitguard", "git-guard"])
    symlinkSync(join(checkout, "bin/gitguard.js"), join(prefix, "bin", name));
  project.provide("prefix", prefix);
  return () => rmSync(prefix, { recursive: true, force: true });
}
