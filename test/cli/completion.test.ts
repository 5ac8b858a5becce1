import { describe, expect, test } from "vitest";
import { needsTool, Sandbox } from "#support/sandbox.ts";
import { terminal } from "#support/terminal.ts";

const HOSTILE = "x$(touch>ran)";

function withNames() {
  return new Sandbox().clone().prepare(`
    gitguard profile add corporate --email c@x
    git branch feature/login
    git branch '${HOSTILE}'`);
}

/** Each prints what the shell offers for the line in $LINE. */
const ASK = {
  bash: `bash -c 'source <(gitguard completion bash)
    read -ra COMP_WORDS <<<"$LINE"
    [[ $LINE != *" " ]] || COMP_WORDS+=("")
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    _gitguard
    printf "%s\\n" "\${COMPREPLY[@]}"'`,
  fish: `fish --no-config -c 'gitguard completion fish | source; complete -C "$LINE"' | cut -f1`,
  pwsh: `pwsh -NoProfile -Command 'gitguard completion powershell | Out-String | Invoke-Expression
    (TabExpansion2 $env:LINE $env:LINE.Length).CompletionMatches.CompletionText'`,
};

describe.for(Object.keys(ASK))("%s", (shell) => {
  test.for([
    ["gitguard -C . prof", ["profile"]],
    ["gitguard profile use ", ["corporate"]],
    ["gitguard profile edit corporate --sig", ["--signing-key"]],
    ["gitguard allow feat", ["feature/login"]],
    ["gitguard allow main origin/", ["origin/dev", "origin/main"]],
    ["gitguard whereto ", ["origin"]],
    ["gitguard protect main --remote ", ["origin"]],
    ["gitguard protect main --against p", ["push"]],
  ])("completes `%s`", ([line, choices], context) => {
    needsTool(context, shell);
    const offered = withNames().sh(ASK[shell], { env: { LINE: line } });
    expect(offered.split("\n").sort()).toEqual(choices);
  });

  test("runs nothing that a branch's name holds", (context) => {
    needsTool(context, shell);
    const box = withNames();
    expect(box.sh(ASK[shell], { env: { LINE: "gitguard allow x" } })).toContain("touch");
    expect(box.exists("work/r/ran")).toBe(false);
  });
});

test("zsh completes a branch and then a remote's branch", async (context) => {
  needsTool(context, "zsh");
  const { waitFor, type } = terminal(context, withNames(), "PS1='ready> ' zsh -f");
  await waitFor("ready>");
  type(`'autoload -U compinit; compinit -uD; source <(gitguard completion zsh); echo load""ed' Enter`);
  await waitFor("loaded");
  type("'gitguard allow feat' Tab");
  await waitFor("gitguard allow feature/login");
  type("origin/d Tab");
  await waitFor("gitguard allow feature/login origin/dev");
});
