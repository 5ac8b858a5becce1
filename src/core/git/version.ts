/** The first release with each behaviour that gitguard depends on. */
const SINCE = {
  configCount: "2.31.0",
  configPathVariables: "2.32.0",
  negotiateOnly: "2.32.0",
  pullsFromAbsentOrigin: "2.33.0",
  prefixPaths: "2.34.0",
  sshSigning: "2.34.0",
  inheritTracking: "2.35.0",
  literalKeyPrefix: "2.35.0",
  safeDirectory: "2.35.2",
  hasconfig: "2.36.0",
  simpleTracking: "2.37.0",
  autoSetupRemote: "2.37.0",
  soleRemote: "2.37.0",
  protectedConfig: "2.38.0",
  mergeTree: "2.38.0",
  mergeTreeBatch: "2.39.0",
  identKeepsDots: "2.42.0",
  bareInsideDotGit: "2.44.0",
  bareInsideWorktrees: "2.45.0",
  innerWhitespace: "2.45.0",
  reftable: "2.45.0",
  safeDirectoryPrefix: "2.45.3",
  urlReset: "2.46.0",
  safeDirectoryRealPath: "2.46.1",
  gpgProgramPath: "2.51.0",
  optionalPaths: "2.52.0",
  configHooks: "2.54.0",
  hookEventSwitch: "2.55.0",
  pushToGroup: "2.55.0",
  worktreeCondition: "2.56.0",
};

export type Ability = keyof typeof SINCE;

/** Security releases brought safe.directory to these older series, from the patch level given. */
const SAFE_DIRECTORY_BACKPORTS: Record<number, number> = { 30: 3, 31: 2, 32: 1, 33: 2, 34: 2 };

function numbers(version: string): [number, number, number] {
  const [, major, minor, patch] = /(\d+)\.(\d+)(?:\.(\d+))?/.exec(version) ?? [];
  const developmentBuild = /^\d+\.\d+\.(GIT|0\.\d+\.g[0-9a-f]+)/;
  // A build from between two releases ("2.55.GIT", "2.55.0.40.g1a3e64c") is taken for the coming one.
  if (developmentBuild.test(version)) return [Number(major), Number(minor) + 1, 0];
  return [Number(major), Number(minor), Number(patch ?? 0)];
}

export function versionHas(version: string, ability: Ability): boolean {
  const [major, minor, patch] = numbers(version);
  const [needMajor, needMinor, needPatch] = numbers(SINCE[ability]);
  if (ability === "safeDirectory" && major === 2 && patch >= (SAFE_DIRECTORY_BACKPORTS[minor] ?? Number.NaN))
    return true;
  return (major - needMajor || minor - needMinor || patch - needPatch) >= 0;
}

export function firstVersionWith(ability: Ability): string {
  return SINCE[ability].replace(/\.0$/, "");
}
