import { type Definition, defineCommand, type Flag, type Flags, flagName, GLOBAL_FLAGS } from "../command.ts";
import { EXIT } from "../context.ts";
import { requireShell, SHELLS } from "../shells/names.ts";

/** One command, known by the words that lead to it: " profile add". */
interface Level {
  path: string;
  definition: Definition;
  flags: NamedFlag[];
}

type NamedFlag = Flag & { name: string };

const HELP: Flags = { help: { about: "show help" } };
const PROFILE_NAMES = "gitguard profile list --names 2>/dev/null";

function levels(definition: Definition, path = ""): Level[] {
  const flags = Object.entries<Flag>({ ...definition.flags, ...GLOBAL_FLAGS, ...HELP }).map(([key, flag]) => ({
    ...flag,
    name: flagName(key),
  }));
  return [
    { path, definition, flags },
    ...(definition.commands ?? []).flatMap((inner) => levels(inner, `${path} ${inner.name}`)),
  ];
}

const nameOf = ({ name }: NamedFlag): string => name;
const takesValue = ({ value }: Flag): boolean => value !== undefined;

function fixedWords({ commands, completes }: Definition): string[] {
  return commands?.map(({ name }) => name) ?? (typeof completes === "object" ? [...completes] : []);
}

/** The part that bash and zsh can share: from the words typed so far, set $flags and $choices. */
function shellCore(all: Level[]): string {
  const valueFlags = [...new Set(all.flatMap(({ flags }) => flags.filter(takesValue).map(nameOf)))];
  const cases = all.map(({ path, definition, flags }) => {
    const choices = definition.completes === "profiles" ? `$(${PROFILE_NAMES})` : fixedWords(definition).join(" ");
    return `    "${path}") flags="${flags.map(nameOf).join(" ")}"; [ -n "$operand" ] || choices="${choices}" ;;`;
  });
  return `_gitguard_candidates() {
  local level="" word value="" operand=""
  for word in "$@"; do
    if [ -n "$value" ]; then value=""; continue; fi
    case "$level $word" in
      ${all
        .slice(1)
        .map(({ path }) => `"${path}"`)
        .join("|")}) level="$level $word" ;;
      ${valueFlags.map((flag) => `*" ${flag}"`).join("|")}) value=1 ;;
      " guard" | *" -"*) ;;
      *) operand=1 ;;
    esac
  done
  [ -z "$value" ] || return 0
  case $level in
${cases.join("\n")}
  esac
}`;
}

function bash(all: Level[]): string {
  return `${shellCore(all)}

_gitguard() {
  local flags="" choices="" current=\${COMP_WORDS[COMP_CWORD]}
  _gitguard_candidates "\${COMP_WORDS[@]:1:COMP_CWORD-1}"
  [[ $current == -* ]] && choices=$flags
  COMPREPLY=($(compgen -W "$choices" -- "$current"))
}
complete -o default -F _gitguard gitguard git-guard

# Git's own completion calls this for "git guard".
_git_guard() { _gitguard; }
`;
}

function zsh(all: Level[]): string {
  return `#compdef gitguard git-guard
${shellCore(all)}

_gitguard() {
  local flags="" choices=""
  _gitguard_candidates "\${(@)words[2,CURRENT-1]}"
  [[ $PREFIX == -* ]] && choices=$flags
  if [[ -n $choices ]]; then compadd -- \${=choices}; else _files; fi
}

# Git's own completion calls this for "git guard".
_git-guard() { _gitguard; }

# Either autoloaded from $fpath, or sourced.
if [[ $funcstack[1] == _gitguard ]]; then _gitguard; else compdef _gitguard gitguard git-guard; fi
`;
}

function fish(all: Level[]): string {
  const quote = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const rules = all.flatMap(({ path, definition, flags }) => {
    const start = `complete -c gitguard -n "__gitguard_at '${path}'"`;
    const words =
      definition.commands?.map(({ name, about }) => `${start} -f -a ${name} -d ${quote(about)}`) ??
      fixedWords(definition).map((word) => `${start} -f -a ${word}`);
    const noFiles = definition.args?.includes("dir") ? "" : "-f ";
    const names = definition.completes === "profiles" ? [`${start} ${noFiles}-a '(${PROFILE_NAMES})'`] : [];
    const options = flags.map((flag) => {
      const needsValue = takesValue(flag) ? " -r -F" : "";
      const name = flag.name.startsWith("--") ? `-l ${flag.name.slice(2)}` : `-s ${flag.name.slice(1)}`;
      return `${start} ${name}${needsValue} -d ${quote(flag.about)}`;
    });
    return [...words, ...names, ...options];
  });
  return `function __gitguard_at
    set -l level ''
    for word in (commandline -opc)[2..-1]
        contains -- "$level $word" ${all
          .slice(1)
          .map(({ path }) => quote(path))
          .join(" ")}; and set level "$level $word"
    end
    test "$level" = "$argv[1]"
end
complete -c git-guard -w gitguard
${rules.join("\n")}
`;
}

export const completion = defineCommand({
  name: "completion",
  args: "<shell>",
  about: "print completions for bash, zsh or fish",
  completes: SHELLS,
  examples: ["completion fish > ~/.config/fish/completions/gitguard.fish"],
  async run({ out, args: [typed] }, everything) {
    out.stdout.write({ bash, zsh, fish }[requireShell(typed)](levels(await everything())));
    return EXIT.done;
  },
});
