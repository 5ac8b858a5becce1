import { readText } from "#core/base/file-system.ts";
import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { lines } from "#core/base/text.ts";
import type { Repository } from "./repository.ts";
import { gitText } from "./run.ts";

const MAX_BYTES = 1 << 26;

/** The commits at which a shallow clone's history ends. */
export function shallowBoundaries(host: Host, repository: Repository): string[] {
  return lines(readText(host.fs, child(repository.commonDir, "shallow"), MAX_BYTES) ?? "");
}

/** Git shows a boundary without parents. Only the commit's own text still names them. */
export function hiddenParents(host: Host, boundary: string): string[] {
  const [header = ""] = gitText(host, ["cat-file", "commit", boundary]).split("\n\n", 1);
  const parentLines = lines(header).filter((line) => line.startsWith("parent "));
  return parentLines.map((line) => line.slice("parent ".length));
}
