import { location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { withoutCredentials } from "#core/base/secrets.ts";
import { operands } from "#core/base/shell.ts";
import { parseCondition, REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { beforeSection, includeLines, insertLines, sectionHeader } from "#core/config/edit.ts";
import { describeInclude, type Include, type Resolution, valueFor } from "#core/config/model.ts";
import { parseConfig } from "#core/config/parse.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { remoteUrlsIn } from "#core/config/walk.ts";
import { escapeGlob, wildmatch } from "#core/config/wildmatch.ts";
import { isPublicForge, parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { remoteOfPattern } from "#model/profiles/rules/remotes.ts";
import { emailOf, profileAt } from "#model/profiles/stored/store.ts";
import { fetchUrl, readRemotes } from "#model/repo/remotes.ts";
import { type Finding, finding, type Repair } from "../finding.ts";
import type { RepositorySubject } from "../subject.ts";
import { failedIncludes, headerOf } from "./near-miss.ts";

/** Spells the same repository as each usual kind of URL. */
function otherSpellings({ path }: RemoteUrl, host: string): string[] {
  const starts = [`git@${host}:`, `https://${host}/`, `ssh://git@${host}/`];
  const bare = path.replace(/\.git$/, "");
  return starts.flatMap((start) => [start + bare, `${start}${bare}.git`]);
}

function ruleToAdd(config: Resolution, include: Include, url: string, why: string, certain: boolean): Finding {
  const { machine } = config;
  const parsed = parseUrl(url);
  const pattern = parseCondition(include.condition ?? "")?.pattern ?? "";
  const message = `${describeInclude(include)} does not match the remote ${url}, which is the same place ${why}.`;
  const profile = profileAt(machine, include.path);
  const place = remoteOfPattern(pattern);
  if (profile && place) {
    const remote = place.replace(/^[^/]*/, () => parsed.host ?? "");
    return finding(
      "include-remote-pattern",
      "warning",
      headerOf(include),
      message,
      remedy("Add that spelling", ["gitguard", "profile", "edit", profile, "--remote", remote]),
    );
  }
  const start = url.slice(0, url.length - parsed.path.length).replace(/\/\/[^/]*@/, "//*@");
  const pathAfterHost = /^(?:[^/]*:\/\/[^/]*\/|[^/]*?:)(.*)$/;
  const tail = pathAfterHost.exec(pattern)?.[1] ?? "";
  const condition =
    REMOTE_KEYWORD + [start + tail, start + escapeGlob(parsed.path)].find((candidate) => wildmatch(candidate, url));
  const header = sectionHeader("includeIf", condition);
  const base = finding("include-remote-pattern", "warning", headerOf(include), message, {
    label: "Repeat its path line under",
    text: header,
  });
  const { file, value } = include.entry;
  if (!file || value === null) return base;
  const apply: Repair["apply"] = (plan) =>
    plan.editConfig(file, (text) => {
      const { sections } = parseConfig(text);
      const next = sections[sections.findLastIndex((section) => section.header === include.entry.section?.header) + 1];
      return insertLines(text, next ? beforeSection(text, next) : text.length, includeLines(condition, value));
    });
  return {
    ...base,
    repair: { title: `Add ${header} at ${location(machine, include)}`, certain, apply, reaches: [include.path] },
  };
}

/** Git matches a rule against the URL as it is written, before insteadOf expands it. */
function shorthands(config: Resolution): Finding[] {
  const failed = failedIncludes(config, "remote");
  return [...readRemotes(config).values()].flatMap((remote) => {
    const written = remote.url[0]?.value;
    const expanded = fetchUrl(config, remote);
    const [include] = failed.findLast(([, { pattern }]) => wildmatch(pattern, expanded)) ?? [];
    if (!written || !include || written === expanded) return [];
    const email = emailOf(resolveFile(config, include.path));
    if (!email || email === valueFor(config, "user.email")) return [];
    const message = `${describeInclude(include)} does not match the remote ${written}: Git compares it before insteadOf turns it into ${expanded}.`;
    const command = ["git", "remote", "set-url", ...operands(remote.name, expanded)];
    const fix = withoutCredentials(expanded) === expanded ? remedy("Write it out", command) : null;
    return [finding("include-remote-pattern", "warning", headerOf(include), message, fix)];
  });
}

/** A remote rule matches text, so it misses the same repository over another protocol, or by an ssh alias. */
export function includeRemoteSpelling({
  config,
  realHost,
  found,
}: Pick<RepositorySubject, "config" | "realHost" | "found">): Finding[] {
  if (found.some(({ id }) => id === "include-remote-pattern")) return [];
  const failed = failedIncludes(config, "remote");
  // Where a remote rule applies already, the user has told these spellings apart on purpose.
  const hasRemoteRule = config.includes.some(
    ({ matched, condition }) => matched && condition?.startsWith(REMOTE_KEYWORD),
  );
  if (failed.length === 0 || hasRemoteRule) return [];
  const inEffect = valueFor(config, "user.email");
  const respelt = remoteUrlsIn(config.entries).flatMap((url) => {
    const parsed = parseUrl(url);
    if (!parsed.host || failed.some(([, { pattern }]) => wildmatch(pattern, url, true))) return [];
    const behindAlias = parsed.transport === "ssh" ? realHost(parsed) : null;
    const hosts = new Set([parsed.host, behindAlias || parsed.host]);
    for (const host of hosts) {
      const spellings = otherSpellings(parsed, host);
      const [include] =
        failed.findLast(([, { pattern }]) => spellings.some((spelling) => wildmatch(pattern, spelling))) ?? [];
      if (!include) continue;
      const email = emailOf(resolveFile(config, include.path));
      if (!email || email === inEffect) continue;
      const pattern = parseCondition(include.condition ?? "")?.pattern ?? "";
      const coversWholeHost = wildmatch(pattern, `git@${host}:?/?.git`);
      const isAlias = host !== parsed.host;
      // A rule for all of a forge's ssh URLs may well be meant to leave its https ones out.
      if (coversWholeHost && !isAlias && isPublicForge(host)) continue;
      const why = isAlias ? `by an ssh alias for ${host}` : "by another form of URL";
      // An alias for a whole host is usually there to be another account, so that repair is not certain.
      return [ruleToAdd(config, include, url, why, !coversWholeHost)];
    }
    return [];
  });
  return respelt.length > 0 ? respelt : shorthands(config);
}
