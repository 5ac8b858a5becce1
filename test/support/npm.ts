import { readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { inject } from "vitest";
import { programsIn } from "./layout.ts";
import { CHECKOUT, MACHINE_PATH, needsTool } from "./sandbox.ts";

export const NPM_MAJORS = [10, 11, 12];
export const SLOW = { timeout: 600_000 };

const SOURCE = [
  "bin src test docs scripts build.mjs package.json package-lock.json tsconfig.json vitest.config.mts",
  ".gitignore README.md LICENSE",
].join(" ");
/** npm needs its own settings to reach the registry. Git still sees only the temporary HOME. */
const NPM_SETTING = /^(npm_config_(userconfig|cache|registry)|NODE_EXTRA_CA_CERTS|(https?|no)_proxy)$/i;

/** The package that this run has packed. */
export function tarball() {
  const name = readdirSync(inject("prefix")).find((file) => file.endsWith(".tgz"));
  return join(inject("prefix"), name);
}

/** Commits this checkout's files, as they are now, to a new repository. Returns its path. */
export function commitSource(box) {
  box.sh(`
    git init -q -b main ~/../source
    cd ~/../source
    for file in ${SOURCE}; do cp -R "${CHECKOUT}/$file" .; done
    git add .
    git commit -qm source`);
  return box.path("../source");
}

function nodeFor(context, box, major) {
  const [node, minor] = process.versions.node.split(".").map(Number);
  const runsNpm12 = node >= 26 || (node === 24 && minor >= 15);
  if (major < 12 || runsNpm12) return process.execPath;
  needsTool(context, "node24");
  return box.sh("node24 -p process.execPath");
}

/** From here on, the sandbox has this major version of npm, an empty global prefix of its own, and no gitguard. */
export function useNpm(context, box, major) {
  const [npm, prefix] = [box.path("../npm"), box.path("../global")];
  // Node's own folder may hold a gitguard, so only Node itself goes on PATH.
  const node = box.path("../node/node");
  box.write(node, `#!/bin/sh\nexec '${nodeFor(context, box, major)}' "$@"\n`, 0o755);
  Object.assign(box.env, Object.fromEntries(Object.entries(process.env).filter(([name]) => NPM_SETTING.test(name))), {
    npm_config_prefix: prefix,
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    npm_config_update_notifier: "false",
    npm_config_noproxy: ["127.0.0.1", process.env.no_proxy ?? process.env.NO_PROXY ?? []].flat().join(","),
  });
  box.sh(`npm install --prefix ${npm} npm@${major}`);
  // A sandbox leaves out folders below node_modules, so tests that run in this one would not find npm there.
  box.write("../node/npm", `#!/bin/sh\nexec node '${npm}/node_modules/npm/bin/npm-cli.js' "$@"\n`, 0o755);
  box.env.PATH = [programsIn(prefix), dirname(node), MACHINE_PATH].join(delimiter);
  return box;
}
