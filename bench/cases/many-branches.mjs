import { MOST_SLOWER, memory, range } from "./shared.mjs";

const commit = (ref, mark, parent, file, text) =>
  `commit ${ref}\nmark :${mark}\ncommitter Ada Park <ada@corp.example> ${1e9 + mark} +0000\ndata <<END\n${mark}\nEND\n` +
  `${parent ? `from :${parent}\n` : ""}M 644 inline ${file}\ndata <<END\n${text}\nEND\n`;

/** Each branch has two commits on the root. main is far ahead, and has squashed every second branch. Each leaves a reset behind. */
function repositoryOf(home, branches, ahead) {
  const cwd = `work/b${branches}`;
  const every = ahead / branches;
  const onMain = (i) => {
    const isSquash = i % (every * 2) === 0;
    const [file, text] = isSquash ? [`topics/${i / every}`, "done"] : [`src/${i % 20}/${i % 500}`, i];
    return commit("refs/heads/main", i + 2, i + 1, file, text);
  };
  const topic = (i) => {
    const mark = ahead + 2 + i * 2;
    const ref = `refs/heads/b${i}`;
    return commit(ref, mark, 1, `topics/${i}`, "begun") + commit(ref, mark + 1, mark, `topics/${i}`, "done");
  };
  home.sh(`git init -q -b main ${cwd}`);
  const root = commit("refs/heads/main", 1, 0, "README", "text");
  home.fastImport([root, ...range(ahead).map(onMain), ...range(branches).map(topic)], cwd);
  home.sh(
    `git clone -q --bare . ~/b${branches}.git; git remote add origin ~/b${branches}.git; git fetch -q; git reset -q --hard
    for branch in $(git for-each-ref --format='%(refname:short)' 'refs/heads/b*'); do
      tip=$(git rev-parse $branch)
      git branch -f $branch $(git commit-tree -m lost -p $tip $tip^{tree}); git branch -f $branch $tip
    done`,
    cwd,
  );
  return cwd;
}

const CHERRY_LOOP =
  "for branch in $(git for-each-ref --format='%(refname)' refs/heads); do git cherry origin/main $branch; done";

export function branches(home) {
  const [small, large] = [repositoryOf(home, 20, 1000), repositoryOf(home, 200, 10_000)];
  const growth = (line) => ({
    name: `${line} with 200 branches and 10,000 commits`,
    rounds: 3,
    command: home.gitguard(line, { cwd: large }),
    bases: [{ name: "a tenth", command: home.gitguard(line, { cwd: small }), limit: 10 }],
  });
  return [
    {
      name: "branches",
      rounds: 2,
      command: home.gitguard("branches", { cwd: large }),
      bases: [{ name: "a loop of git cherry", command: home.shell(CHERRY_LOOP, { cwd: large }), limit: 0.5 }],
      mostSlower: MOST_SLOWER.branches,
    },
    growth("branches"),
    growth("recover"),
    memory("  the memory of branches", 150, () => home.megabytes("branches", { cwd: large })),
  ];
}
