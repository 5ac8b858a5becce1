import * as fs from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";

/** On Windows, npm installs each of these with the endings .cmd and .ps1 too. */
const GITGUARD = /^git-?guard(\.\w+)?$/i;

function namesIn(folder) {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

function isScript(program) {
  try {
    const start = Buffer.alloc(2);
    const file = fs.openSync(program, "r");
    try {
      fs.readSync(file, start);
    } finally {
      fs.closeSync(file);
    }
    return start.toString() === "#!";
  } catch {
    return false;
  }
}

function standIn(program, place) {
  if (process.platform === "win32") {
    // Windows lets anyone make a junction, but not a symlink.
    if (fs.statSync(program).isDirectory()) fs.symlinkSync(program, place, "junction");
    else fs.copyFileSync(program, place);
  } else if (isScript(program)) {
    // A script may look for its files beside the path that it was started by, so a symlink would not do.
    fs.writeFileSync(place, `#!/bin/sh\nexec '${program.replaceAll("'", "'\\''")}' "$@"\n`, { mode: 0o755 });
  } else fs.symlinkSync(program, place);
}

/**
 * Replaces each folder that holds a gitguard with a new one below `scratch`, which offers all its other programs.
 * The folder cannot just be left out, because node or git may be in it too.
 */
export function withoutGitguard(folders, scratch) {
  return folders.map((folder, index) => {
    const names = namesIn(folder);
    if (!names.some((name) => GITGUARD.test(name))) return folder;
    const twin = join(scratch, String(index));
    fs.mkdirSync(twin, { recursive: true });
    for (const name of names.filter((other) => !GITGUARD.test(other))) standIn(resolve(folder, name), join(twin, name));
    return twin;
  });
}

/** The PATH on which tests find the machine's programs. */
export function machinePath(prefix) {
  // npm puts this checkout's tools on PATH; a test that wants one says so.
  const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const withNode = new Set([...folders, dirname(process.execPath)]);
  return withoutGitguard([...withNode], join(prefix, "path")).join(delimiter);
}
