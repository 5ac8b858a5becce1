import { structuredPatch } from "diff";
import { decode, decodeUtf16 } from "#core/base/bytes.ts";
import type { FileChange, FileState } from "./state.ts";

function textOf(state: FileState): string {
  if (state.kind !== "file") return state.kind === "link" ? `symlink to ${state.target}\n` : "";
  const wide = decodeUtf16(state.data);
  if (wide !== null) return `(UTF-16)\n${wide}`;
  return state.data.includes(0) ? `(binary, ${state.data.length} bytes)\n` : decode(state.data);
}

/** The lines of a unified diff, without the file names. */
export function diffLines({ before, after }: FileChange, context = 3): string[] {
  const { hunks } = structuredPatch("", "", textOf(before), textOf(after), "", "", { context });
  return hunks.flatMap((hunk) => [
    `@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`,
    ...hunk.lines.map((line) => line.replace(/\r$/, "")),
  ]);
}
