import { MOST_SLOWER, ONE_AHEAD } from "./shared.mjs";

const change = (name) => `echo ${name} >>list; git add list; git commit -qm ${name}`;

/** Three commits are rebased onto a main that has moved. `author` wrote the second. */
function rebased(home, cwd, author) {
  home.sh(`git init -q -b main ${cwd}`);
  home.sh(
    `${ONE_AHEAD}; git push -q; git checkout -qb f
    ${change("one")}; ${change("two")} --author='${author}'; ${change("three")}; git push -qu origin f
    git checkout -q main; echo news >news; git add news; git commit -qm news; git push -q
    git rebase -q main f; gitguard install-hook`,
    cwd,
  );
  return cwd;
}

export function forcedPush(home) {
  const authors = { "your own": "Ada Park <ada@home.example>", "a colleague's": "Sam <sam@corp.example>" };
  return Object.entries(authors).map(([whose, author], i) => ({
    name: `a forced push that rebases ${whose} commits`,
    rounds: 20,
    command: home.git("push --dry-run --force", { cwd: rebased(home, `work/f${i}`, author) }),
    bases: [],
    mostSlower: MOST_SLOWER.forcedPush,
  }));
}
