import fc from "fast-check";
import { Sandbox } from "./sandbox.ts";
import { COMMIT, include } from "./scenes.ts";

// Generated machines, on which the true owner of each repository is known.
// They have one forge and one name, and every fork has an upstream remote. Colleagues use the client's domain.
// They have no submodules, keys, wrong local emails, changes of employer, or clones that are made after setup.

export const EMAILS = { ada: "ada@mail.example", acme: "ada@acme.example", globex: "ada@globex.example" };

const forgeConfig = (email) =>
  `[user]\n\tname = Ada Park\n\temail = ${email}\n[maintenance]\n\tauto = false\n[receive]\n\tautoGC = false\n`;
export const urlOf = (project) => `git@forge.example:${project}.git`;

/** Git rewrites each forge URL to a folder, so nothing is contacted. */
export function withForge(email = EMAILS.ada) {
  const box = new Sandbox(forgeConfig(email));
  return box.append(".gitconfig", `[url "${box.root}/forge/"]\n\tinsteadOf = git@forge.example:\n`);
}

const A_WEEK = 7 * 24 * 60 * 60;

function importedCommit(branch, author, file) {
  const time = Math.floor(Date.now() / 1000) - A_WEEK;
  return `commit refs/heads/${branch}\ncommitter ${author} ${time} +0000\ndata 4\nwork\nM 644 inline ${file}\ndata 1\nx\n`;
}

/** Shell text that makes a project on the forge. `authors` wrote main, and `fixedBy` wrote the branch fix. */
export function hosted(project, authors, fixedBy = null) {
  const name = project.split("/")[1];
  const commits = authors.map((author, i) => importedCommit("main", author, `${name}-${i}`));
  if (fixedBy) commits.push(importedCommit("fix", fixedBy, `${name}-fix`));
  return `
git init -q --bare --template= -b main ~/../forge/${project}.git
git -C ~/../forge/${project}.git fast-import --quiet <<END
${commits.join("")}END
`;
}

export const ada = (email) => `Ada Park <${email}>`;
export const colleaguesAt = (owner) => [`Lee <lee@${owner}.example>`, `Sam <sam@${owner}.example>`];

const percent = (chance) => fc.noBias(fc.nat(99)).map((roll) => roll < chance);
const oneOf = (...values) => fc.noBias(fc.constantFrom(...values));

const repositoryOf = (owners) =>
  fc.record({
    owner: oneOf(...owners),
    /** An out-of-place clone is in a scratch folder, or in the folder of the next owner. */
    place: oneOf(...Array(8).fill("usual"), "scratch", "another's"),
    /** Where the email would be wrong, the user has set the right one in the repository. */
    remembered: percent(65),
    hasColleagues: percent(75),
    /** These came with the clone, and have the right email. */
    commitsFromElsewhere: oneOf(0, 0, 1, 3),
    /** These were made and pushed before setup, under whichever email was in effect. */
    commitsHere: oneOf(0, 1, 2),
    isFork: percent(15),
    hasWorktree: percent(15),
    picks: percent(25),
  });

const rule = oneOf("none", "none", "none", "folder", "remote", "hand");

export const machines = oneOf(["ada", "acme"], ["ada", "acme", "globex"]).chain((owners) =>
  fc.record({
    owners: fc.constant(owners),
    usual: oneOf("ada", "ada", "ada", "acme"),
    isMixed: percent(30),
    rules: fc.record(Object.fromEntries(owners.map((owner) => [owner, rule]))),
    repositories: fc.noBias(fc.array(repositoryOf(owners), { minLength: 3, maxLength: 6 })),
  }),
);

function folderOf({ owners, isMixed }, { owner, place }) {
  if (place === "scratch") return "scratch";
  if (isMixed) return "code";
  return place === "usual" ? owner : owners[(owners.indexOf(owner) + 1) % owners.length];
}

/** The default email needs no rule, and nobody has a folder rule without such a folder. */
function ruleFor({ usual, isMixed, rules }, owner) {
  if (owner === usual || rules[owner] === "none") return "none";
  return isMixed ? "remote" : rules[owner];
}

function addRule(box, owner, kind) {
  const email = EMAILS[owner];
  if (kind === "hand") {
    box.write(`${owner}.inc`, `[user]\n\temail = ${email}\n`);
    box.append(".gitconfig", include(`gitdir:~/${owner}/`, `~/${owner}.inc`));
  }
  if (kind === "folder") box.sh(`mkdir -p ${owner}; gitguard profile add ${owner} ~/${owner} --email ${email}`);
  if (kind === "remote") box.sh(`gitguard profile add ${owner} --remote forge.example/${owner} --email ${email}`);
}

function cloneScript(repository) {
  const { owner, name, path, email, origin, commitsFromElsewhere } = repository;
  const others = repository.hasColleagues ? colleaguesAt(owner) : [];
  const authors = [...others, ...Array(commitsFromElsewhere).fill(ada(email))];
  const lines = [
    hosted(origin, authors.length > 0 ? authors : ["Kim <kim@elsewhere.example>"], ada(email)),
    `git clone -q --template= --single-branch ${urlOf(origin)} ~/${path}`,
    `cd ~/${path}`,
  ];
  if (repository.isFork) lines.push(`git remote add upstream ${urlOf(`${owner}/${name}`)}`);
  if (repository.remembered) lines.push(`[ "$(git config user.email)" = ${email} ] || git config user.email ${email}`);
  for (let i = 0; i < repository.commitsHere; i++) lines.push(`${COMMIT} earlier${i}`);
  if (repository.commitsHere > 0) lines.push("git push -q");
  if (repository.hasWorktree) lines.push(`git worktree add -q -b topic ~/${path}-topic`);
  lines.push("git config user.email", "git config --local user.email >/dev/null && echo own || echo inherited");
  return lines.join("\n");
}

/** Names the strongest sign of the repository's right email that was on the machine before setup, or "none". */
function evidenceFor(machine, repository, all) {
  const showsEmail = (one) => one.commitsFromElsewhere > 0 || one.hasOwnEmail || (one.commitsHere > 0 && one.wasRight);
  if (showsEmail(repository)) return "there";
  if (all.some((other) => other.owner === repository.owner && showsEmail(other))) return "another clone";
  // Colleagues point to a domain. That is a sign only where the machine has an email of the user's there.
  return ruleFor(machine, repository.owner) === "none" ? "none" : "a rule";
}

export function build(machine) {
  const box = withForge(EMAILS[machine.usual]);
  for (const owner of machine.owners) addRule(box, owner, ruleFor(machine, owner));
  const built = machine.repositories.map((drawn, i) => {
    const isClients = drawn.owner !== "ada";
    const isFork = isClients && drawn.isFork;
    const repository = {
      ...drawn,
      isFork,
      hasColleagues: isClients && drawn.hasColleagues,
      name: `r${i}`,
      path: `${folderOf(machine, drawn)}/r${i}`,
      origin: `${isFork ? "ada" : drawn.owner}/r${i}`,
      email: EMAILS[drawn.owner],
    };
    const [email, source] = box.sh(cloneScript(repository)).split("\n");
    return { ...repository, wasRight: email === repository.email, hasOwnEmail: source === "own" };
  });
  return { box, repositories: built.map((one) => ({ ...one, evidence: evidenceFor(machine, one, built) })) };
}
