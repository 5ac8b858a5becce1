import { loadBundle } from "./code-cache.ts";

interface Bundle {
  run(argv: string[]): boolean | undefined;
}

const argv = process.argv.slice(2);
// Only the commands that people wait for many times a day are worth a cache of their own.
const hot = ["whoami", "whereto", "doctor", "hook"].find((name) => argv.includes(name)) ?? "other";
const run = (name: string, cacheName: string): boolean | undefined =>
  loadBundle<Bundle>(`${__dirname}/${name}.cjs`, `${__dirname}/cache/${cacheName}`).run(argv);

if (hot !== "whoami") run("program", hot);
else if (!run("whoami", hot)) run("program", "other");
