import type { Host } from "#core/base/host.ts";
import { child } from "#core/base/paths.ts";
import { pathFolders } from "#core/base/programs.ts";
import type { Launcher } from "./guard-scripts.ts";

/** The links that package managers point at the version in use. */
const LINKS: [versioned: RegExp, stable: string][] = [
  [/\/Cellar\/([^/]+)\/[^/]+\//, "/opt/$1/"],
  [/\/(node_modules\/)?\.pnpm\/[^/]+\/node_modules\//, "/node_modules/"],
  [/\/nodejs\/v?\d[^/]*\//, "/nodejs_current/"],
  [/\/versions\/node\/v[^/]+\//, "/current/"],
  [/\/node-versions\/v[^/]+\/installation\//, "/aliases/default/"],
  [/\/installs\/node\/\d[^/]*\//, "/installs/node/latest/"],
];

/** Matches a path that holds a version, or that lasts only as long as one shell. */
const FLEETING = /[/@]v?\d+\.\d+|_multishells\//;

function stablePath(host: Host, path: string, others: string[]): string {
  if (!FLEETING.test(path)) return path;
  const real = host.fs.realPath(path);
  const candidates = [...LINKS.map(([versioned, stable]) => path.replace(versioned, stable)), ...others];
  return candidates.find((other) => !FLEETING.test(other) && host.fs.realPath(other) === real) ?? path;
}

/** Names the launcher's two files by paths that the next upgrade will not remove, where such paths exist. */
export function stableLauncher(host: Host, { node, entry }: Launcher): Launcher {
  const onPath = (name: string): string[] => pathFolders(host).map((folder) => child(folder, name));
  return {
    node: stablePath(host, node, onPath(`node${host.system.programEnding}`)),
    entry: stablePath(host, entry, onPath("gitguard")),
  };
}
