import { remedy } from "#core/base/remedy.ts";
import { parseCondition } from "#core/config/conditions.ts";
import { describeInclude } from "#core/config/model.ts";
import { remoteUrlsIn } from "#core/config/walk.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import { remoteOfPattern } from "#model/profiles/rules/remotes.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import { type Check, finding } from "../finding.ts";
import { correctForHere, reasonsFor } from "./correct.ts";
import { failedIncludes, headerOf, rewordCondition } from "./near-miss.ts";
import { letterCaseOf } from "./slips/remote.ts";

const ID = "include-remote-pattern";

export const includeRemote: Check = ({ config }) => {
  const failed = failedIncludes(config, "remote");
  const urls = failed.length ? remoteUrlsIn(config.entries) : [];
  return failed.flatMap(([include, { pattern }]) => {
    const remote = remoteOfPattern(pattern);
    const profile = remote && profileAt(config.machine, include.path);
    // gitguard has written a profile's patterns, so only the name that the user gave can be at fault.
    const meant = correctForHere(config, include, profile ? [letterCaseOf(urls)] : undefined);
    if (!meant) return [];
    const spelt = parseCondition(meant.condition)?.pattern ?? "";
    const url = urls.find((candidate) => wildmatch(spelt, candidate));
    const message = `${describeInclude(include)} does not match the remote ${url}: ${reasonsFor(meant)}.`;
    if (!profile) return [rewordCondition(config, include, ID, message, meant.condition, false)];
    const command = ["gitguard", "profile", "edit", profile, "--remote", remoteOfPattern(spelt) ?? remote];
    return [finding(ID, "warning", headerOf(include), message, remedy("Add that spelling", command))];
  });
};
