import { loadBundle } from "./code-cache.ts";

interface Bundle {
  /** A small bundle returns false if the line needs the whole program. The whole program returns nothing. */
  run(argv: string[]): boolean | undefined;
}

const argv = process.argv.slice(2);
const named = (...commands: string[]): string | undefined => commands.find((name) => argv.includes(name));
const run = (bundle: string, cache: string): boolean | undefined =>
  loadBundle<Bundle>(`${__dirname}/${bundle}.cjs`, `${__dirname}/cache/${cache}`).run(argv);

// The commands that people wait for many times a day have a small bundle, or at least a cache, of their own.
const small = named("whoami", "whereto", "doctor");
const form = ["--json", "--explain", "--fix", "--verify"].filter((flag) => argv.includes(flag)).join("");
const hasRun = small !== undefined && run(small, small + form);
if (!hasRun) run("program", named("hook", "scan") ?? "other");
