import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const CHECKOUT = resolve(import.meta.dirname, "..");
export const GITGUARD = [process.execPath, join(CHECKOUT, "bin/gitguard.js")];

/** A temporary HOME. The environment is cleared, which also drops NODE_EXTRA_CA_CERTS: it slows Node's start. */
export class Bench {
  home = realpathSync(mkdtempSync(join(tmpdir(), "gitguard-bench-")));
  env = { HOME: this.home, PATH: process.env.PATH };

  constructor() {
    this.write(".gitconfig", "[user]\n\tname = Ada Park\n\temail = ada@home.example\n[gc]\n\tauto = 0\n");
  }

  write(name, content) {
    mkdirSync(dirname(join(this.home, name)), { recursive: true });
    writeFileSync(join(this.home, name), content);
  }

  /** Output is thrown away, as it would only measure the reader. */
  run({ argv, cwd = ".", status = 0, input }) {
    const stdio = [input ? "pipe" : "ignore", "ignore", "pipe"];
    const result = spawnSync(argv[0], argv.slice(1), { cwd: join(this.home, cwd), env: this.env, stdio, input });
    if (result.status !== status) throw new Error(`${argv.join(" ")} exited ${result.status}: ${result.stderr}`);
  }

  sh(script, cwd) {
    this.run({ argv: ["sh", "-ec", `gitguard() { "${GITGUARD.join('" "')}" "$@"; }\n${script}`], cwd });
  }

  /** The median milliseconds of each command. They take turns, so that a busy moment slows all of them. */
  time(rounds, ...commands) {
    const samples = commands.map(() => []);
    for (let round = 0; round <= rounds; round++) {
      for (const [i, command] of commands.entries()) {
        const start = performance.now();
        this.run(command);
        if (round > 0) samples[i].push(performance.now() - start);
      }
    }
    return samples.map((times) => times.sort((a, b) => a - b)[times.length >> 1]);
  }

  /** The peak resident megabytes of a Node command. */
  memory(command) {
    this.write(
      "peak.cjs",
      'process.on("exit", () => require("fs").writeFileSync(__filename + ".out", String(process.resourceUsage().maxRSS)));',
    );
    this.run({ ...command, argv: command.argv.toSpliced(1, 0, "--require", join(this.home, "peak.cjs")) });
    return (Number(readFileSync(join(this.home, "peak.cjs.out"), "utf8")) * 1024) / 1e6;
  }

  close() {
    rmSync(this.home, { recursive: true, force: true });
  }
}

export const ratio = (name, limit, ours, base) => ({
  name,
  limit,
  value: ours / base,
  unit: "x",
  detail: `${ours.toFixed(1)} / ${base.toFixed(1)}`,
});
export const megabytes = (name, limit, value) => ({ name, limit, value, unit: " MB", detail: "" });
