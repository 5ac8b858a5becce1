import type { Choices } from "../command.ts";
import { flagsWithValue, type Level, LISTINGS, type NamedFlag, takesValue } from "./levels.ts";

const quote = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;

function offer(choices: Choices): string {
  return `-a ${quote(typeof choices === "string" ? `(${LISTINGS[choices]} 2>/dev/null)` : choices.join(" "))}`;
}

function describeFlag(flag: NamedFlag): string {
  const name = flag.name.startsWith("--") ? `-l ${flag.name.slice(2)}` : `-s ${flag.name.slice(1)}`;
  const value = flag.completes ? ` -x ${offer(flag.completes)}` : " -r -F";
  return `${name}${takesValue(flag) ? value : ""} -d ${quote(flag.about)}`;
}

function rulesOf({ path, definition, flags, operands }: Level): string[] {
  const at = (place: string): string => `complete -c gitguard -n "__gitguard_at '${path}'${place}"`;
  const commands = definition.commands?.map(({ name, about }) => `${at(" 0")} -f -a ${name} -d ${quote(about)}`);
  const takesFiles = /dir|file/.test(definition.args ?? "");
  return [
    ...(takesFiles ? [] : [`${at("")} -f`]),
    ...(commands ?? operands.map((choices, i) => `${at(` ${i}`)} -f ${offer(choices)}`)),
    ...flags.map((flag) => `${at("")} ${describeFlag(flag)}`),
  ];
}

export function fish(levels: Level[]): string {
  const paths = levels.slice(1).map(({ path }) => quote(path));
  return `# Succeeds at this command, and if a number follows, only after that many of its arguments.
function __gitguard_at
    set -l level ''
    set -l count 0
    set -l flag ''
    for word in (commandline -opc)[2..-1]
        if test -n "$flag"
            set flag ''
        else if contains -- "$level $word" ${paths.join(" ")}
            set level "$level $word"
        else if contains -- $word ${flagsWithValue(levels).join(" ")}
            set flag $word
        else if not string match -q -- '-*' $word
            set count (math $count + 1)
        end
    end
    test "$level" = "$argv[1]"; and contains -- "$argv[2]" '' $count
end
complete -c git-guard -w gitguard
${levels.flatMap(rulesOf).join("\n")}
`;
}
