import { quoteValue } from "#core/config/edit.ts";
import { includedPath } from "#core/config/expand.ts";
import { splitKey } from "#core/config/keys.ts";
import { type Entry, entriesFor, isRepositoryScope, type Resolution } from "#core/config/model.ts";
import { type Check, correctedLine, type Finding, finding } from "../finding.ts";

const ID = "identity-misplaced";

const isRule = (name: string): boolean => name.startsWith("includeif.");

function namesConfigFile({ machine, files }: Resolution, { value, file, scope }: Entry): boolean {
  const path = value ? includedPath(machine, value, file) : null;
  if (!path) return false;
  const { problem, entries } = files.load(path, isRepositoryScope(scope));
  return problem === null && entries.length > 0;
}

/** Reports a line such as `file = ~/.gitconfig-work`, where Git reads only `path`. */
function underAnotherKey(config: Resolution, entry: Entry): Finding[] {
  const hasPath = config.includes.some((include) => include.entry.section === entry.section);
  if (hasPath || !namesConfigFile(config, entry)) return [];
  const message = `Git ignores ${splitKey(entry.key).name} under ${entry.section?.header}: the key is path.`;
  return [finding(ID, "warning", entry, message, correctedLine(`path = ${quoteValue(entry.value ?? "")}`))];
}

/** A `[user]` right below an empty `[includeIf]` looks as if it were inside it. */
function nestedEmail(config: Resolution, entry: Entry): Finding[] {
  const { file, section, scope, value } = entry;
  if (!file || !section) return [];
  const { sections, entries } = config.files.load(file, isRepositoryScope(scope));
  const above = sections[sections.indexOf(section) - 1];
  if (!above || !isRule(above.name) || above.line < section.line - 1) return [];
  if (entries.some((other) => other.section === above)) return [];
  const message = `Sections do not nest, so ${above.header} does not limit this email: an include takes only a path.`;
  const label = "Name a file there with path = <file>, and move to that file";
  return [finding(ID, "warning", entry, message, { label, text: `[user] email = ${quoteValue(value ?? "")}` })];
}

/** Reports the rules that Git passes over, whatever their condition, because they name no file. */
export const includeWithoutPath: Check = ({ config }) => {
  const strays = config.entries.filter(({ key }) => isRule(key) && !key.endsWith(".path"));
  return [
    ...strays.flatMap((entry) => underAnotherKey(config, entry)),
    ...entriesFor(config, "user.email").flatMap((entry) => nestedEmail(config, entry)),
  ];
};
