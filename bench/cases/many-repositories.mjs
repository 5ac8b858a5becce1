import { after, floor, MOST_SLOWER, memory, PROFILE } from "./shared.mjs";

/** Makes `count` copies of ~/.model in the folder. They are hard links, which gitguard replaces rather than edits. */
const copies = (count, folder) => `mkdir -p ~/${folder}
  for i in $(seq ${count}); do cp -Rl ~/.model ~/${folder}/r$i; done`;

function thousandGuarded(home) {
  home.sh(`${PROFILE}
    git init -q --template= .model
    cd .model
    mkdir src
    git remote add origin git@example.com:acme/r.git
    gitguard install-hook
    ${copies(1000, "work/all/0")}`);
  return home.gitguard("scan work/all/0");
}

export function scan(home) {
  const command = thousandGuarded(home);
  const bases = [floor(10, home.floor("repositories", ["read", "work/all/0"]))];
  return [{ name: "scan of 1,000 repositories", rounds: 21, command, bases, mostSlower: MOST_SLOWER.scan }];
}

export function scanGrowth(home) {
  const bases = [{ name: "1,000", command: thousandGuarded(home), limit: 12 }];
  home.sh("for i in $(seq 9); do cp -Rl ~/work/all/0 ~/work/all/$i; done");
  return [
    { name: "scan of 10,000", rounds: 3, command: home.gitguard("scan work/all"), bases },
    memory("  its memory", 200, () => home.megabytes("scan work/all")),
  ];
}

export function setup(home) {
  for (const [name, email] of Object.entries({ work: "ada@corp.example", play: "ada@home.example" })) {
    home.sh(`git init -q --template= .model
      cd .model
      mkdir src .git/hooks
      git remote add origin git@example.com:${name}/r.git
      git config user.email ${email}
      git commit -q --allow-empty -m one
      ${copies(500, `src/${name}`)}
      rm -rf ~/.model`);
  }
  return [
    {
      name: "setup --dry-run of 1,000",
      rounds: 7,
      command: home.gitguard("setup --dry-run"),
      bases: [floor(13, home.floor("repositories", ["read", "src"]))],
    },
    memory("  its memory", 200, () => home.megabytes("setup --dry-run")),
  ];
}

export function guard(home) {
  home.sh(`git init -q --template= .model
    mkdir .model/.git/hooks
    ${copies(1000, "ours")}
    ${copies(1000, "floor")}
    gitguard -C .model install-hook`);
  const guarding = home.gitguard("scan ours --install-hooks");
  const removal = home.gitguard("uninstall ours --yes");
  const writing = home.floor("repositories", ["write", "floor", ".model"]);
  const deleting = home.floor("repositories", ["delete", "floor"]);
  return [
    {
      name: "guarding 1,000",
      rounds: 5,
      command: after(removal, guarding),
      bases: [floor(9, after(deleting, writing))],
    },
    { name: "uninstall", rounds: 5, command: after(guarding, removal), bases: [floor(9, after(writing, deleting))] },
  ];
}
