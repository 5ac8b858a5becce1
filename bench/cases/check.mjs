import { memory, range } from "./shared.mjs";

const RULES = "[gitguard]\n\temailPattern = *@corp.example\n";

/** A history of 100,000 commits by 50 authors. */
export function check(home) {
  const cwd = "team";
  const commit = (i) => {
    const rules = i === 0 ? `M 644 inline .gitguard\ndata ${RULES.length}\n${RULES}\n` : "";
    return `commit refs/heads/main\ncommitter Dev <dev${i % 50}@corp.example> ${1e9 + i} +0000\ndata <<END\n${i}\nEND\n${rules}`;
  };
  home.sh(`git init -q -b main ${cwd}`);
  home.fastImport(range(100_000).map(commit), cwd);
  return [
    {
      name: "check of 100,000 commits",
      rounds: 5,
      command: home.gitguard("check HEAD", { cwd }),
      bases: [{ name: "git log", command: home.git("log --format=%H%x20%P%n%ae", { cwd }), limit: 1.5 }],
    },
    memory("  its memory", 150, () => home.megabytes("check HEAD", { cwd })),
  ];
}
