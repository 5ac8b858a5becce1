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

await build({
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/gitguard.cjs",
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  minify: true,
  loader: { ".sh": "text" },
  // Every run needs commander. The rest load from node_modules, and only for the commands that use them.
  external: Object.keys(dependencies).filter((name) => name !== "commander"),
  footer: { js: `/* Includes commander.\n${readFileSync("node_modules/commander/LICENSE", "utf8")}*/` },
});
