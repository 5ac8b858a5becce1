import { CHECKOUT, GITGUARD, megabytes, ratio } from "./measure.mjs";

const PROFILE = "gitguard profile add corp ~/work --email ada@corp.example";
const range = (count) => Array.from({ length: count }, (_, i) => i);

export function whoami(bench) {
  bench.sh(`${PROFILE}; git init -q work/r; touch empty.js`);
  const [ours, node] = bench.time(
    100,
    { argv: [...GITGUARD, "whoami"], cwd: "work/r" },
    { argv: [process.execPath, "empty.js"] },
  );
  return [ratio("whoami / an empty Node script", 1.7, ours, node)];
}

export function config(bench) {
  const commands = [10_000, 100_000].map((count) => {
    bench.write(
      `sections${count}`,
      range(count)
        .map((i) => `[branch "b${i}"]\n\tremote = origin\n\tmerge = refs/heads/b${i}\n`)
        .join(""),
    );
    bench.sh(`git init -q r${count}; cat sections${count} >> r${count}/.git/config`);
    return { argv: [...GITGUARD, "whoami"], cwd: `r${count}` };
  });
  const [small, large] = bench.time(5, ...commands);
  return [
    ratio("whoami, 100,000 / 10,000 branch sections", 10, large, small),
    ratio("  its memory", 10, bench.memory(commands[1]), bench.memory(commands[0])),
  ];
}

export function push(bench) {
  const setUps = {
    husky: `node ${CHECKOUT}/node_modules/husky/bin.js; touch .husky/pre-push`,
    guarded: "gitguard install-hook",
    "work/guarded": "gitguard install-hook",
  };
  bench.sh(PROFILE);
  const commands = Object.entries(setUps).map(([cwd, setUp]) => {
    bench.sh(`git init -q --bare ${cwd}.git; git init -q -b main ${cwd}`);
    bench.sh(
      `git commit -q --allow-empty -m one; git remote add origin "$PWD.git"; git push -qu origin main; git commit -q --allow-empty -m two; ${setUp}`,
      cwd,
    );
    return { argv: ["git", "push", "--dry-run"], cwd };
  });
  const [husky, guarded, underProfile] = bench.time(300, ...commands);
  return [
    ratio("guarded push / an empty husky hook", 1, guarded, husky),
    ratio("  under a profile", 1.5, underProfile, husky),
  ];
}

export function audit(bench) {
  const commit = (i) =>
    `commit refs/heads/main\ncommitter Ada <ada@${i % 2 ? "home" : "corp"}.example> ${1e9 + i} +0000\ndata <<END\nChange ${i}\nEND\n`;
  const cwd = "work/r";
  bench.sh(`${PROFILE}; git init -q -b main ${cwd}`);
  bench.run({ argv: ["git", "fast-import", "--quiet"], cwd, input: range(100_000).map(commit).join("") });
  bench.sh("git update-ref refs/remotes/origin/main main~1000", cwd);
  const command = { argv: [...GITGUARD, "audit"], cwd, status: 1 };
  const [ours, log] = bench.time(7, command, { argv: ["git", "log", "--format=%m%H%x00%ae%x00%ce%x00%s"], cwd });
  return [
    ratio("audit of 100,000 commits / git log", 1.5, ours, log),
    megabytes("  its memory", 150, bench.memory(command)),
    megabytes("  with --json", 150, bench.memory({ ...command, argv: [...command.argv, "--json"] })),
  ];
}

export function scan(bench) {
  bench.sh(
    `${PROFILE}; git init -q --template= model; cd model; git remote add origin git@example.com:acme/r.git; gitguard install-hook; mkdir src`,
  );
  bench.sh(
    `mkdir -p work/all/0; for i in $(seq 1000); do cp -Rl model work/all/0/r$i; done; for i in $(seq 9); do cp -Rl work/all/0 work/all/$i; done`,
  );
  const [thousand, all] = ["work/all/0", "work/all"].map((folder) => ({ argv: [...GITGUARD, "scan", folder] }));
  const loop = { argv: ["sh", "-c", 'for r in work/all/0/*; do git -C "$r" config --list; done'] };
  const [small, shell, large] = bench.time(5, thousand, loop, all);
  return [
    ratio("scan of 1,000 repositories / a shell loop", 1 / 3, small, shell),
    ratio("scan of 10,000 / 1,000", 12, large, small),
    megabytes("  its memory", 200, bench.memory(all)),
  ];
}
