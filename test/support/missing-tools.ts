import { readFileSync } from "node:fs";

/** Each line has a program or a file that tests need, and the Debian package that has it. `.ci/run` reads it too. */
const PACKAGES = new Map(
  readFileSync(new URL("tools.txt", import.meta.url), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(" ")),
);

/** How a test says why it skipped. */
export const NEEDS_TOOLS = "needs the tools: ";

function describeMissingTools(notes) {
  const skipped = notes.filter((note) => note?.startsWith(NEEDS_TOOLS));
  const tools = [...new Set(skipped.flatMap((note) => note.slice(NEEDS_TOOLS.length).split(" ")))].sort();
  if (tools.length === 0) return null;
  return [
    `Tests skipped for want of tools: ${skipped.length}. Missing: ${tools.join(", ")}`,
    `  On Debian or Ubuntu:  sudo apt-get install ${tools.map((tool) => PACKAGES.get(tool) ?? tool).join(" ")}`,
    "  Elsewhere, install the packages that have those programs.",
  ].join("\n");
}

/** Ends the run by naming the tools whose absence made tests skip. */
export default class MissingTools {
  onTestRunEnd(modules) {
    const tests = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    const text = describeMissingTools(tests.map((test) => test.result().note));
    if (text) console.log(text);
  }
}
