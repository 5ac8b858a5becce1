// Draws docs/picture.svg from what gitguard really prints. Usage: node scripts/picture.mjs [file]
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const CHECKOUT = resolve(import.meta.dirname, "..");
const SCENE = `printf '[user]\\n\\tname = Ada Park\\n\\temail = ada@home.example\\n[push]\\n\\tdefault = upstream\\n' > .gitconfig
  git init -q --bare origin.git; git init -q -b main work/app; gitguard profile add work work --email ada@corp.example; cd work/app
  git commit -q --allow-empty -m one; git remote add origin ../../origin.git; git push -q origin main:dev
  git checkout -qb br-x origin/dev; git commit -q --allow-empty -m two; gitguard install-hook`;
const COMMANDS = ["gitguard status", "gitguard whoami", "git push"];

const COLOURS = { plain: "#e6edf3", prompt: "#7ee787", place: "#8b949e", command: "#79c0ff", block: "#ff7b72" };
const [CHARACTER, LINE, MARGIN] = [8.4, 20, 20];

function record() {
  const home = realpathSync(mkdtempSync(join(tmpdir(), "gitguard-picture-")));
  try {
    mkdirSync(join(home, "bin"));
    symlinkSync(join(CHECKOUT, "bin/gitguard.js"), join(home, "bin/gitguard"));
    const env = { HOME: home, PATH: `${home}/bin:${process.env.PATH}`, GIT_CONFIG_NOSYSTEM: "1" };
    const run = (script, folder) =>
      spawnSync("sh", ["-ec", `exec 2>&1; ${script}`], { cwd: join(home, folder), env, encoding: "utf8" });
    const scene = run(SCENE, ".");
    if (scene.status !== 0) throw new Error(scene.stdout);
    return COMMANDS.map((command) => `$ ${command}\n${run(command, "work/app").stdout}`)
      .join("\n")
      .trimEnd()
      .split("\n");
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}

function spans(line) {
  if (line.startsWith("$ "))
    return [
      ["prompt", "$ "],
      ["plain", line.slice(2)],
    ];
  if (line.startsWith("gitguard: ")) return [["block", line]];
  const [, start, command, place] = /^(.*?)(?:(?<=: {2,})(git.*)|( {3}~\S+))?$/.exec(line);
  return [
    ["plain", start],
    ["command", command],
    ["place", place],
  ].filter(([, text]) => text);
}

// No-break spaces keep the columns in renderers that collapse white space.
const asXml = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll(" ", "\u00a0");
const lines = record();
const width = Math.ceil(Math.max(...lines.map(({ length }) => length)) * CHARACTER + 2 * MARGIN);
const height = lines.length * LINE + 2 * MARGIN;
const rows = lines.map((line, i) => {
  const content = spans(line).map(([kind, text]) => `<tspan fill="${COLOURS[kind]}">${asXml(text)}</tspan>`);
  return `  <text x="${MARGIN}" y="${MARGIN + (i + 0.75) * LINE}">${content.join("")}</text>`;
});
writeFileSync(
  process.argv[2] ?? join(CHECKOUT, "docs/picture.svg"),
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14" xml:space="preserve">
  <title>gitguard status sums up a repository, whoami names the email and its source, and a push to the wrong branch is blocked</title>
  <rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`,
);
