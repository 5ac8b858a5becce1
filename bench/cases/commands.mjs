import { spawnSync } from "node:child_process";
import { floor, MOST_SLOWER, ONE_AHEAD, PROFILE } from "./shared.mjs";

const cwd = "work/r";
const LIST_CONFIG = "config --list --show-scope --show-origin -z";
const OUTGOING = "rev-list --format=%an%ae%cn%ce%s%(trailers) main --not --remotes";
const RECENT = "rev-list --format=%an%ae -200 HEAD";
const STATUS = "status --porcelain=v2 --branch --no-ahead-behind -uno";
const REHEARSAL = [
  "-C ../../scratch add --force file",
  "-C ../../scratch commit --allow-empty --amend -m rehearsal",
  "push --dry-run --no-verify origin",
  "-C ../../scratch push --force ../scratch.git main",
];

function guardedRepository(home) {
  home.sh(`${PROFILE}; git init -q -b main ${cwd}`);
  home.sh(`${ONE_AHEAD}; gitguard install-hook`, cwd);
}

function row(home, line, { rounds, limit, calls, mostSlower }) {
  const bases = [floor(limit, home.floor("git-calls", calls, { cwd }))];
  return { name: line, rounds, command: home.gitguard(line, { cwd }), bases, mostSlower };
}

export function start(home) {
  guardedRepository(home);
  const whoami = { rounds: 100, limit: 1.45, calls: [LIST_CONFIG], mostSlower: MOST_SLOWER.everyday };
  return [
    row(home, "whoami", whoami),
    row(home, "whoami -C . --explain --json --reveal", whoami),
    row(home, "whereto", { rounds: 40, limit: 1.7, calls: [LIST_CONFIG, OUTGOING, RECENT] }),
  ];
}

export function doctor(home) {
  guardedRepository(home);
  home.sh(`git init -q --bare scratch.git
    git init -q -b main scratch
    cd scratch
    echo text > file
    git commit -q --allow-empty -m rehearsal`);
  // ssh would find the real ~/.ssh through the password file, so it is given a config of its own. Nothing connects.
  home.sh(`ssh-keygen -q -t ed25519 -N '' -f key; git clone -q ${cwd} work/ssh; cd work/ssh
    git remote set-url origin git@forge.invalid:r
    git config core.sshCommand "ssh -F /dev/null -i ~/key -o IdentitiesOnly=yes"
    gitguard install-hook`);
  const local = { name: "a local remote", command: home.gitguard("doctor", { cwd }) };
  const calls = [LIST_CONFIG, STATUS];
  return [
    row(home, "doctor", { rounds: 60, limit: 1.9, calls, mostSlower: MOST_SLOWER.everyday }),
    {
      name: "doctor with an SSH remote",
      rounds: 30,
      command: home.gitguard("doctor", { cwd: "work/ssh" }),
      bases: [local],
    },
    row(home, "doctor --verify", { rounds: 20, limit: 3, calls: [...calls, ...REHEARSAL] }),
  ];
}

const ASK_GIT = "git config --show-origin --get-regexp '^(user[.]email|gitguard[.]profile|includeif[.].*[.]path)$'";
const SH = {
  floor: `floor_prompt() { answer=$(exec ${ASK_GIT}); printf '%s\\n' "$answer"; }`,
  loop: (call) => `for i in {1..40}; do ${call} >/dev/null; done`,
};
const SHELLS = {
  bash: SH,
  zsh: SH,
  fish: {
    floor: `function floor_prompt; set -l answer (${ASK_GIT}); printf '%s\\n' $answer; end`,
    loop: (call) => `for i in (seq 40); ${call} >/dev/null; end`,
  },
};

function isInstalled(shell) {
  const isMissing = spawnSync(shell, ["-c", "true"]).error !== undefined;
  if (isMissing) console.log(`${shell} is not installed, so it is left out.`);
  return !isMissing;
}

export function prompt(home) {
  home.sh(`${PROFILE}; git init -q ${cwd}`);
  return Object.keys(SHELLS)
    .filter(isInstalled)
    .map((shell) => {
      const { floor: definition, loop } = SHELLS[shell];
      home.sh(`gitguard prompt ${shell} > prompt.${shell}`);
      const script = (text) => home.command([shell, "-c", text], { cwd });
      return {
        name: `gitguard_prompt in ${shell}`,
        rounds: 50,
        command: script(`source ~/prompt.${shell}; ${loop("gitguard_prompt")}`),
        bases: [floor(1.6, script(`${definition}; ${loop("floor_prompt")}`))],
        mostSlower: MOST_SLOWER.everyday,
      };
    });
}
