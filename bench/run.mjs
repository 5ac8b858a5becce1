import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import * as benchmarks from "./cases.mjs";
import { Bench } from "./measure.mjs";

const cases = { ...benchmarks };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases);
const unknown = wanted.find((name) => !cases[name]);
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(cases).join(", ")}.`);
  process.exit(2);
}

console.log(
  `Node ${process.version}, ${execFileSync("git", ["version"]).toString().trim()}, ${cpus().length} x ${cpus()[0].model}\n`,
);
for (const name of wanted) {
  const bench = new Bench();
  try {
    for (const { name: label, value, limit, unit, detail } of cases[name](bench)) {
      const show = (number) => number.toFixed(unit === "x" ? 2 : 0) + unit;
      console.log(
        `${label.padEnd(52)}${show(value).padStart(8)}   limit ${show(limit).padEnd(8)}${value <= limit ? "ok    " : "MISSED"}  ${detail}`,
      );
      if (value > limit) process.exitCode = 1;
    }
  } finally {
    bench.close();
  }
}
