import { type Remedy, remedy } from "#core/base/remedy.ts";

/** Ends every line, the last one too, in a lone LF. No two systems' sed agree on editing in place. */
export function withPlainLineEnds(file: string): Remedy {
  return remedy("Correct its line ends", ["perl", "-pi", "-e", "s/\\r?\\n?\\z/\\n/", { path: file }]);
}
