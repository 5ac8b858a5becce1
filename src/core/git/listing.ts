import { decode } from "#core/base/bytes.ts";
import type { Host } from "#core/base/host.ts";
import { runGit } from "./run.ts";

export interface Listed {
  scope: string;
  /** The file as Git spells it: a relative path starts from the top of the work tree. */
  file: string | null;
  key: string;
  value: string | null;
}

/** Every entry according to Git itself, or its complaint. */
export function listConfig(host: Host, timeout: number): Listed[] | { complaint: string; timedOut: boolean } {
  const args = ["config", "--list", "--show-scope", "--show-origin", "-z"];
  // GIT_CONFIG redirects `git config` alone: a commit would not see that file.
  const { ok, timedOut, stdout, stderr } = runGit(host, args, { env: { GIT_CONFIG: undefined }, timeout });
  if (!ok) return { complaint: stderr.trim() || "Git crashed", timedOut };
  const fields = decode(stdout).split("\0");
  const listed: Listed[] = [];
  for (let i = 0; i + 3 < fields.length; i += 3) {
    const [scope = "", origin = "", pair = ""] = fields.slice(i, i + 3);
    const cut = pair.indexOf("\n");
    listed.push({
      scope,
      file: origin.startsWith("file:") ? origin.slice("file:".length) : null,
      key: cut < 0 ? pair : pair.slice(0, cut),
      value: cut < 0 ? null : pair.slice(cut + 1),
    });
  }
  return listed;
}
