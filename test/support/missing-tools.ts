import { readFileSync } from "node:fs";

/**
 * Each line has a program or a file that tests need, and the package that has it. A third word is the program's name in
 * that package, where tests know it by another. `.ci/run` reads these lists too.
 */
function packagesIn(list) {
  const rows = readFileSync(new URL(list, import.meta.url), "utf8")
    .trim()
    .split(/\r?\n/);
  return new Map(rows.map((row) => row.split(" ")));
}

const PACKAGES = packagesIn("tools.txt");
export const CONDA_PACKAGES = packagesIn("conda-tools.txt");

/** How a test says why it skipped. */
export const NEEDS_TOOLS = "needs the tools: ";

function describeMissingTools(notes) {
  const skipped = notes.filter((note) => note?.startsWith(NEEDS_TOOLS));
  const tools = [...new Set(skipped.flatMap((note) => note.slice(NEEDS_TOOLS.length).split(" ")))].sort();
  if (tools.length === 0) return null;
  const fromDebian = tools.filter((tool) => !CONDA_PACKAGES.has(tool)).map((tool) => PACKAGES.get(tool) ?? tool);
  const fromConda = tools.flatMap((tool) => CONDA_PACKAGES.get(tool) ?? []);
  return [
    `Tests skipped for want of tools: ${skipped.length}. Missing: ${tools.join(", ")}`,
    ...(fromDebian.length > 0 ? [`  On Debian or Ubuntu:  sudo apt-get install ${fromDebian.join(" ")}`] : []),
    ...(fromConda.length > 0 ? [`  From conda-forge:  ${fromConda.join(" ")}`] : []),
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
