import { flagsWithValue, type Level, LISTINGS, placesOf } from "./levels.ts";

/** The part that bash and zsh share. Given the word to complete and those before it, it prints one choice to a line. */
function printChoices(levels: Level[]): string {
  const paths = levels.slice(1).map(({ path }) => `"${path}"`);
  const withValue = flagsWithValue(levels).map((flag) => `*" ${flag}"`);
  const flagCases = levels.map(
    ({ path, flags }) => `    "${path}:-") printf '%s\\n' ${flags.map(({ name }) => name).join(" ")} ;;`,
  );
  const choiceCases = placesOf(levels).map(([place, choices]) => {
    const listing =
      typeof choices === "string" ? `${LISTINGS[choices]} 2>/dev/null` : `printf '%s\\n' ${choices.join(" ")}`;
    return `    "${place}") ${listing} ;;`;
  });
  return `_gitguard_choices() {
  local current=$1 level="" word flag="" count=0
  shift
  for word in "$@"; do
    if [ -n "$flag" ]; then flag=""; continue; fi
    case "$level $word" in
      ${paths.join("|")}) level="$level $word" ;;
      ${withValue.join("|")}) flag=$word ;;
      " guard" | *" -"*) ;;
      *) count=$((count + 1)) ;;
    esac
  done
  case $flag:$current in :-*) flag=- ;; esac
  case "$level:\${flag:-$count}" in
${[...flagCases, ...choiceCases].join("\n")}
  esac
}`;
}

export function bash(levels: Level[]): string {
  return `${printChoices(levels)}

# A branch's name may hold "$(...)", which "compgen -W" would run.
_gitguard() {
  local choice current=\${COMP_WORDS[COMP_CWORD]}
  COMPREPLY=()
  while IFS= read -r choice; do
    [[ $choice == "$current"* && -n $choice ]] && COMPREPLY+=("$(printf %q "$choice")")
  done <<<"$(_gitguard_choices "$current" "\${COMP_WORDS[@]:1:COMP_CWORD-1}")"
  return 0
}
complete -o default -F _gitguard gitguard git-guard

# Git's own completion calls this for "git guard".
_git_guard() { _gitguard; }
`;
}

export function zsh(levels: Level[]): string {
  return `#compdef gitguard git-guard
${printChoices(levels)}

_gitguard() {
  local choices=$(_gitguard_choices "$PREFIX" "\${(@)words[2,CURRENT-1]}")
  if [[ -n $choices ]]; then compadd -- \${(f)choices}; else _files; fi
}

# Git's own completion calls this for "git guard".
_git-guard() { _gitguard; }

# Either autoloaded from $fpath, or sourced.
if [[ $funcstack[1] == _gitguard ]]; then _gitguard; else compdef _gitguard gitguard git-guard; fi
`;
}
