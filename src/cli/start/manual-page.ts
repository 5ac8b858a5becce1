import { type Definition, type Flags, flagUsage } from "../command.ts";
import { loadCommands } from "../commands/index.ts";

/** roff takes a backslash for an escape, a hyphen for a dash, and a leading dot or quote for a request. */
const text = (plain: string): string =>
  plain.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("'", "\\(aq").replace(/^\./, "\\&.");
const sentence = (about: string): string =>
  text(`${about.charAt(0).toUpperCase()}${about.slice(1).replace(/\.?$/, ".")}`);

function flagLines(flags: Flags = {}): string[] {
  return Object.entries(flags).flatMap(([key, flag]) => [
    ".TP",
    `\\fB${text(flagUsage(key, flag))}\\fR`,
    sentence(flag.about),
  ]);
}

function commandLines(definition: Definition, parent: string): string[] {
  const { name, args, about, flags, examples, commands = [] } = definition;
  const path = `${parent} ${name}`;
  const own = [
    `.SS "${text(`${path} ${args ?? ""}`.trim())}"`,
    sentence(about),
    ...flagLines(flags),
    ".PP",
    ".EX",
    ...examples.map((example) => text(`$ gitguard ${example}`)),
    ".EE",
  ];
  return [...(definition.run ? own : []), ...commands.flatMap((inner) => commandLines(inner, path))];
}

/** Returns the page that `man gitguard` and `git guard --help` show. The build writes it to a file. */
export async function manualPage(version: string): Promise<string> {
  const { about, flags, commands = [] } = await loadCommands();
  const page = [
    `.TH GITGUARD 1 "" "gitguard ${version}" "Git Manual"`,
    ".SH NAME",
    "gitguard, git\\-guard \\- the right email, account and branch for every commit and push",
    ".SH SYNOPSIS",
    "\\fBgitguard\\fR [\\fIcommand\\fR] [\\fIoptions\\fR]",
    ".br",
    "\\fBgit guard\\fR [\\fIcommand\\fR] [\\fIoptions\\fR]",
    ".SH DESCRIPTION",
    text(about),
    "With no command, it shows where things stand and the next step.",
    ".SH OPTIONS",
    ...flagLines(flags),
    ".SH COMMANDS",
    ...commands.flatMap((command) => commandLines(command, "gitguard")),
    '.SH "EXIT STATUS"',
    "0 when done, 1 when something is blocked or a problem is found, and 2 when gitguard could not do what was asked.",
    '.SH "SEE ALSO"',
    "\\fBgit\\-config\\fR(1), \\fBgithooks\\fR(5), and the full manual in the docs folder of the package.",
  ];
  return `${page.join("\n")}\n`;
}
