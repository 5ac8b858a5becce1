import { Failure } from "../base/failure.ts";
import { tilde, typedPath } from "../base/paths.ts";
import type { Finding } from "../checks/finding.ts";
import { findRepositories } from "../scan/scan.ts";
import type { ContextOf, Flags } from "./command.ts";

export const EXCLUDE_FLAG = {
  exclude: { value: "pattern", about: "skip folders whose name or path matches (repeatable)", repeatable: true },
} satisfies Flags;

/** The repositories below the folders that the user named, or else below `fallback`. */
export function searchFolders(
  { machine, out, args, options }: ContextOf<typeof EXCLUDE_FLAG>,
  fallback: string,
  alsoSkip?: (folder: string) => boolean,
): { roots: string[]; paths: string[]; findings: Finding[] } {
  const roots = (args.length > 0 ? args : [fallback]).map((typed) => {
    const path = typedPath(machine, typed);
    if (machine.fs.stat(path).kind !== "directory")
      throw new Failure("usage", `${tilde(machine, path)} is not a folder.`);
    return machine.fs.realPath(path) ?? path;
  });
  const paths: string[] = [];
  const findings: Finding[] = [];
  for (const item of findRepositories(machine, roots, options.exclude ?? [], alsoSkip)) {
    if (typeof item === "string") paths.push(item);
    else if (item) findings.push(item);
    out.progress(() => `Found ${paths.length} repositories`);
  }
  return { roots, paths, findings };
}
