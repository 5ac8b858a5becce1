import { readText } from "#core/base/file-system.ts";
import {
  absolute,
  basename,
  child,
  dirname,
  forwardSlashes,
  isAbsolute,
  tilde,
  withDriveLetter,
} from "#core/base/paths.ts";
import { foldersOfGit, isRunnable, pathEntries } from "#core/base/programs.ts";
import { expandedText, hasShellSyntax, splitShellWords } from "#core/base/shell-words.ts";
import type { Resolution } from "#core/config/model.ts";
import { homeOf } from "#core/git/repository.ts";

/** The reason why something cannot start. It is null if it can start, or if there is no telling. */
export type Fault = string | null;

/** What sh runs without looking for a file. */
const SHELL_WORD =
  /^(:|\.|\[|!|true|false|echo|printf|test|cd|exec|exit|eval|export|set|source|command|read|if|for|while|case)$/;
const ASSIGNMENT = /^\w+=/;

/** Git starts programs at the top of the work tree. */
export function fromTop({ machine, repository }: Resolution, path: string): string {
  return absolute(machine, path, repository ? homeOf(repository) : machine.cwd);
}

const USUAL_PATHEXT = ".COM;.EXE;.BAT;.CMD";

/** Lists the files that a name can stand for. Git for Windows' shell adds endings, and has a root folder of its own. */
function spellingsOf({ machine }: Resolution, file: string): string[] {
  if (!machine.system.gitBringsTools) return [file];
  const belowGit = file.startsWith("/")
    ? [file, `/usr${file}`].map((path) => dirname(machine.git.prefix()) + path)
    : [];
  const endings = ["", ".exe", ...(machine.env.PATHEXT ?? USUAL_PATHEXT).toLowerCase().split(";")];
  return [withDriveLetter(machine, file), ...belowGit].flatMap((path) => endings.map((ending) => path + ending));
}

function programAt(config: Resolution, file: string): string | null {
  const { machine } = config;
  // A program from the Microsoft Store is a link that stat may not follow.
  const isStoreApp = (path: string): boolean => !machine.system.hasRunBit && machine.fs.lstat(path).kind === "link";
  return spellingsOf(config, file).find((path) => isRunnable(machine, path) || isStoreApp(path)) ?? null;
}

function onPath(config: Resolution, name: string): string | null {
  const { machine, files } = config;
  const folders = files.remember("folders of programs", () => [...foldersOfGit(machine), ...pathEntries(machine)]);
  const find = (): string | null => {
    for (const folder of folders) {
      const found = programAt(config, fromTop(config, child(folder || ".", name)));
      if (found) return found;
    }
    return null;
  };
  return folders.every((folder) => isAbsolute(machine, folder)) ? files.remember(`program ${name}`, find) : find();
}

function isRunnableAt(config: Resolution, file: string): boolean {
  return config.files.remember(`runnable ${file}`, () => programAt(config, file) !== null);
}

/** The kernel, and not the shell, reads the "#!" line: it takes no quotes, and a CR is part of the name. */
function interpreterFault(config: Resolution, file: string): Fault {
  const { machine } = config;
  const shebang = /^#![ \t]*([^ \t\n]+)[ \t]*([^\n]*)/;
  const start = readText(machine.fs, file, 256) ?? "";
  // Git for Windows reads that line itself. It stops at a CR, and looks for the interpreter's bare name on PATH.
  const isReadByGit = machine.system.gitBringsTools;
  const [, interpreter, argument = ""] = shebang.exec(isReadByGit ? start.replaceAll("\r", "") : start) ?? [];
  if (!interpreter) return null;
  const shown = tilde(machine, file);
  const [programOfEnv] = argument.replace(/^-S[ \t]*/, "").split(/[ \t]/);
  const wanted = basename(interpreter) === "env" && programOfEnv ? programOfEnv : interpreter;
  if (wanted.endsWith("\r")) return `${shown} has CRLF line ends, so its first line names no program`;
  if (/^-|=/.test(wanted)) return null;
  const isThere =
    wanted.includes("/") && !isReadByGit
      ? isRunnableAt(config, fromTop(config, wanted))
      : onPath(config, basename(forwardSlashes(machine, wanted))) !== null;
  return isThere ? null : `${shown} is a script for ${wanted}, which is not there`;
}

export function fileFault(config: Resolution, file: string): Fault {
  const { machine } = config;
  const program = programAt(config, file);
  if (program) return interpreterFault(config, program);
  const { kind } = machine.fs.stat(file);
  const shown = tilde(machine, file);
  if (kind === "missing" && machine.fs.lstat(file).kind === "link") return `${shown} is a link to nothing`;
  if (kind === "missing") return `${shown} does not exist`;
  return kind === "directory" ? `${shown} is a folder` : `${shown} is not executable`;
}

/** Checks a program that Git starts with no shell, as it does gpg. */
export function programFault(config: Resolution, name: string): Fault {
  const { machine } = config;
  if (name === "") return "it is empty";
  if (forwardSlashes(machine, name).includes("/")) return fileFault(config, fromTop(config, name));
  const file = onPath(config, name);
  if (file) return config.files.remember(`script ${file}`, () => interpreterFault(config, file));
  // Git puts the folder of its own commands on PATH.
  const isGitsOwn = name.startsWith("git-") && machine.git.commands().has(name.slice("git-".length));
  return isGitsOwn ? null : `${name} is not on PATH`;
}

/** The program that a line for sh starts, or null unless the line is a plain call. */
function programCalledBy(line: string, home: string | null): string | null {
  const words = (splitShellWords(line) ?? []).map(({ written }) => written);
  const start = words.findIndex((word) => !ASSIGNMENT.test(word));
  const written = words[start];
  if (written === undefined || hasShellSyntax(line) || SHELL_WORD.test(written)) return null;
  const changesPath = words.slice(0, start).some((word) => word.startsWith("PATH="));
  const program = expandedText(written, home);
  if (changesPath || program === null) return null;
  // Only a shell knows the home folder in "~sam/bin/editor".
  const needsShell = /^~(?!\/)|=/.test(written);
  return needsShell ? null : program;
}

/** Checks a command line that Git hands to sh. Only a plain call is looked into. */
export function commandFault(config: Resolution, line: string): Fault {
  if (line.trim() === "") return "it is empty";
  const program = config.files.remember(`called by ${line}`, () => programCalledBy(line, config.machine.home));
  return program === null ? null : programFault(config, program);
}
