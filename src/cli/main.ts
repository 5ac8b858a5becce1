import { whoami } from "./commands/whoami.ts";
import { openMachine } from "./context.ts";
import { runToExit } from "./run-to-exit.ts";

const [command, ...flags] = process.argv.slice(2);

// A shell prompt runs whoami all day, and loading commander and the other commands would double its cost.
if (command === "whoami" && flags.every((flag) => ["--short", "--explain", "--json"].includes(flag))) {
  void runToExit((out) => {
    out.json = flags.includes("--json");
    const options = { short: flags.includes("--short"), explain: flags.includes("--explain") };
    return whoami({ machine: openMachine([]), out, args: [], options, title: command });
  });
} else {
  // Built as a bundle of its own.
  require("./program.cjs");
}
