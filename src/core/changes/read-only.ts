import fs from "node:fs";
import { Failure } from "#core/base/failure.ts";
import type { Host } from "#core/base/host.ts";
import { dirname, physical, tilde } from "#core/base/paths.ts";
import { hideSecretLine } from "#core/base/secrets.ts";
import { diffLines } from "./preview.ts";
import { missingFolders, quietly } from "./staging.ts";
import { type FileChange, modeOf, readState } from "./state.ts";

export function mayWrite(path: string): boolean {
  return quietly(() => fs.accessSync(path, fs.constants.W_OK));
}

/** Whether a file could be put at this path, making its folders if need be. */
export function canWriteAt(host: Host, path: string): boolean {
  return mayWrite(dirname(missingFolders(host, path)[0] ?? path));
}

/** A rename would replace a read-only file without complaint, and root may write anything; so look at the mode too. */
export function isReadOnlyConfig(host: Host, { path, before, config }: FileChange): boolean {
  return config && (((modeOf(before) ?? 0o200) & 0o222) === 0 || !canWriteAt(host, path));
}

/** Whether a config file that no plan has touched yet may be edited. */
export function mayEdit(host: Host, file: string): boolean {
  const path = physical(host, file);
  const state = readState(host, path);
  return !isReadOnlyConfig(host, { path, before: state, after: state, config: true });
}

function instructions(change: FileChange): string[] {
  const lineCount = change.before.kind === "file" ? change.before.data.toString().trimEnd().split("\n").length : 0;
  let sign = "";
  let line = 0;
  const headingFor = (mark: string): string => {
    if (mark === "-") return `Remove, from line ${line}:`;
    if (sign === "-") return "Put in their place:";
    return line > lineCount ? "Add at the end:" : `Add above line ${line}:`;
  };
  return diffLines(change, 0).flatMap((text) => {
    const mark = text.charAt(0);
    if (mark === "@") {
      line = Number(/\d+/.exec(text)?.[0]);
      sign = "";
    }
    if (mark !== "+" && mark !== "-") return [];
    const heading = mark === sign ? [] : [headingFor(mark)];
    sign = mark;
    return [...heading, `  ${hideSecretLine(text.slice(1))}`];
  });
}

export function byHand(host: Host, changes: FileChange[], othersWritten: boolean): Failure {
  const names = changes.map(({ path }) => tilde(host, path));
  const details = changes.flatMap((change, i) => [
    ...(changes.length > 1 ? [`In ${names[i]}:`] : []),
    ...instructions(change),
  ]);
  const outcome = othersWritten ? "The rest is written; finish" : "It was not changed; make the change";
  const headline = `${names.join(" and ")} is read-only. ${outcome} by hand, or in whatever generates that file.`;
  return new Failure("write-failed", headline, { details, verbatim: true, file: changes[0]?.path });
}
