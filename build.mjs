import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(dirname(fileURLToPath(import.meta.url)));

const options = {
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  // Only --verify loads it.
  external: ["simple-git"],
  loader: { ".sh": "text", ".fish": "text", ".ps1": "text" },
};

rmSync("dist", { recursive: true, force: true });
// Names stay, for the stack traces in bug reports.
const output = { outdir: "dist", outExtension: { ".js": ".cjs" }, minifyWhitespace: true, minifySyntax: true };
/** Each file is one function, which its loader calls. Adding these words there would copy the whole text at every start. */
const asFunction = (parameters) => ({ banner: { js: `(function(${parameters}){` }, footer: { js: "})" } });

await build({
  ...options,
  ...output,
  ...asFunction("require,__dirname,importPackage"),
  entryPoints: ["src/cli/start/start.ts"],
});
const { metafile } = await build({
  ...options,
  ...output,
  entryPoints: {
    whoami: "src/cli/start/bundles/whoami.ts",
    whereto: "src/cli/start/bundles/whereto.ts",
    doctor: "src/cli/start/bundles/doctor.ts",
    program: "src/cli/start/program.ts",
  },
  ...asFunction("module,require,importPackage"),
  metafile: true,
});

// esbuild leaves such characters in regular expressions, and a single one makes Node read the whole file more slowly.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
for (const file of Object.keys(metafile.outputs))
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\u0080-\uffff]/g, escaped));

await build({ ...options, entryPoints: ["src/cli/start/manual-page.ts"], outfile: "dist/manual-page.cjs" });
const { manualPage } = (await import("./dist/manual-page.cjs")).default;
const page = await manualPage(JSON.parse(readFileSync("package.json", "utf8")).version);
rmSync("dist/manual-page.cjs");
for (const name of ["gitguard", "git-guard"]) writeFileSync(`dist/${name}.1`, page);

const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
);
const licences = [...bundled].map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[sc]e/i.test(name));
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
});
writeFileSync("dist/LICENSES.txt", licences.join("\n\n"));
