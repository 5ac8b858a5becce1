import { HOME_CONFIG, Sandbox } from "./sandbox.ts";

export const WORK = "work@example.com";
export const COMMIT = "git commit -q --allow-empty -m";
/** Starts a command whose commits and tags are by the home email, past the guards. */
export const AS_HOME = "git -c gitguard.skip=true -c user.email=home@example.com";
export const WRONG = `${AS_HOME} commit -q --allow-empty -m`;
/** Someone else adds a commit to the remote's main. */
export const COLLEAGUE_PUSHES =
  "git -C ~/origin.git update-ref refs/heads/main $(git -C ~/origin.git -c user.name=Sam -c user.email=sam@x commit-tree -m theirs -p main main^{tree})";

export const include = (condition, path = "~/w.inc") => `[includeIf "${condition}"]\n\tpath = ${path}\n`;

/** ~/work/r, guarded, under the profile work. Its first commit is pushed, and is by the home email. */
export function underWork(script = ":", flags = "") {
  const box = new Sandbox().clone(flags);
  box.prepare(`gitguard profile add work ~/work --email ${WORK}; gitguard install-hook`);
  if (script !== ":") box.prepare(script);
  return box;
}

/** The same under a hand-written rule, with no profile. */
export function underRule(script = ":") {
  const box = new Sandbox()
    .clone()
    .write("w.inc", `[user]\n\temail = ${WORK}\n`)
    .write(".gitconfig", HOME_CONFIG + include("gitdir:~/work/"));
  box.prepare("gitguard install-hook");
  if (script !== ":") box.prepare(script);
  return box;
}

export const CORP = "ada@corp.example";
export const TEAM_RULES = "[gitguard]\n\temailPattern = *@corp.example\n";

/** ~/work/r is guarded, no rule covers it, and a lead has pushed this `.gitguard` to main. */
export function underTeamRules(rules = TEAM_RULES) {
  return new Sandbox()
    .clone()
    .write("work/r/.gitguard", rules)
    .prepare(`
    git add .gitguard
    git -c user.name=Lee -c user.email=lee@corp.example commit -qm rules
    git push -q
    gitguard install-hook`);
}
