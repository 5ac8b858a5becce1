import { expect, onTestFinished } from "vitest";
import { needsTool } from "./sandbox.ts";

/** Runs a command in a real terminal, on a tmux server of the test's own. */
export function terminal(context, box, command, columns = 100, rows = 60) {
  needsTool(context, "tmux");
  const tmux = `tmux -f /dev/null -S ${box.root}/tmux`;
  box.write("../command", `${command}\necho "exit $?"\nsleep 100\n`);
  box.sh(`${tmux} new-session -d -x ${columns} -y ${rows} /bin/sh ${box.path("../command")}`);
  onTestFinished(() => void box.run(`${tmux} kill-server`));
  const screen = (flags = "") => box.sh(`${tmux} capture-pane -p ${flags}`);
  const waitFor = (text) => expect.poll(() => screen(), { timeout: 30_000 }).toContain(text);
  return { screen, waitFor, type: (keys) => box.sh(`${tmux} send-keys ${keys}`) };
}
