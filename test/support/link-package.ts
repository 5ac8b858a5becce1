import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { packageIn, programsIn } from "./layout.ts";
import { machinePath } from "./machine-path.ts";

/** For the quick tests: builds this checkout and links it where an install would put it, with no registry. */
export default function linkPackage(project) {
  const checkout = resolve(import.meta.dirname, "../..");
  const prefix = realpathSync.native(mkdtempSync(join(tmpdir(), "gitguard-package-")));
  execFileSync(process.execPath, [join(checkout, "build.mjs")]);
  for (const folder of [programsIn(prefix), dirname(packageIn(prefix))]) mkdirSync(folder, { recursive: true });
  // Windows lets anyone make a junction, but not a symlink. Elsewhere the kind is ignored.
  symlinkSync(checkout, packageIn(prefix), "junction");
  for (const name of ["gitguard", "git-guard"]) {
    const [entry, program] = [join(checkout, "bin/gitguard.js"), join(programsIn(prefix), name)];
    if (process.platform === "win32") writeFileSync(program, `#!/bin/sh\nexec node '${entry}' "$@"\n`);
    else symlinkSync(entry, program);
  }
  project.provide("prefix", prefix);
  project.provide("path", machinePath(prefix));
  return () => rmSync(prefix, { recursive: true, force: true });
}
