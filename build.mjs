import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(dirname(fileURLToPath(import.meta.url)));

// A global install from a git URL runs `prepare` without dev dependencies.
if (!existsSync("node_modules/esbuild")) {
  execSync("npm install --global=false --prefix . --ignore-scripts --include=dev --no-audit --no-fund", {
    stdio: ["ignore", "ignore", "inherit"],
  });
}

const { build } = await import("esbuild");
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

const options = {
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  minify: true,
  loader: { ".sh": "text" },
  // Commander is bundled. The other packages load from node_modules, and only for the commands that use them.
  external: ["./program.cjs", ...Object.keys(dependencies).filter((name) => name !== "commander")],
};
const licence = `/* Includes commander.\n${readFileSync("node_modules/commander/LICENSE", "utf8")}*/`;

await build({ ...options, entryPoints: ["src/cli/main.ts"], outfile: "dist/gitguard.cjs" });
await build({ ...options, entryPoints: ["src/cli/program.ts"], outfile: "dist/program.cjs", footer: { js: licence } });
