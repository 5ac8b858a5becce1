import { spawn } from "node:child_process";
import { stripVTControlCharacters } from "node:util";

/** Each list of choices ends with this hint. */
const WAITS_FOR_A_CHOICE = /navigate/g;

/** Runs a command on a terminal, and presses Enter at each list of choices. It needs the `script` of util-linux. */
export function pressingEnter(box, command) {
  const child = spawn("script", ["-qefc", `stty cols 200 rows 60; ${command}`, "/dev/null"], {
    cwd: box.cwd,
    env: { ...box.env, TERM: "xterm", SHELL: "/bin/sh" },
    timeout: 60_000,
  });
  let text = "";
  let answered = 0;
  child.stdout.setEncoding("utf8").on("data", (chunk) => {
    text += chunk;
    const asked = text.match(WAITS_FOR_A_CHOICE)?.length ?? 0;
    if (asked > answered) child.stdin.write("\r");
    answered = asked;
  });
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (code) => resolve({ code, screen: stripVTControlCharacters(text).replaceAll("\r", "") }));
  });
}
