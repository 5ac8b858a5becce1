import { REMOTE_KEYWORD } from "#core/config/conditions.ts";
import { wildmatch } from "#core/config/wildmatch.ts";
import { respell } from "./respell.ts";
import type { Slip, Suspicion } from "./slip.ts";

const STARS = 'in these patterns "*" stops at a slash, and "**" crosses one only when it stands alone between slashes';

const slip = (pattern: string, why: string): Slip => ({
  id: "include-remote-pattern",
  why,
  condition: REMOTE_KEYWORD + pattern,
  certain: false,
});

const ending: Suspicion = ({ pattern }) => {
  if (pattern.endsWith("/"))
    return [slip(`${pattern}**`, 'a final "/" does not cover what follows it, as it does for gitdir')];
  if (pattern.endsWith("*"))
    return [slip(pattern.replace(/\/\*$/, "/**"), STARS), slip(pattern.replace(/\*+$/, "*/**"), STARS)];
  return ["/**", ".git"].map((end) => slip(pattern + end, "a pattern has to match the whole URL"));
};

const start: Suspicion = ({ pattern }) => {
  if (pattern.includes("://")) return [];
  const startsWithStar = /^\*+[^*/]/.test(pattern);
  const slashAfterHost = /^([^/:]*@[^/:]+)\//;
  return [
    ...(startsWithStar ? [slip(pattern.replace(/^\*+/, "**/*"), STARS)] : []),
    slip(pattern.replace(slashAfterHost, "$1:"), 'in this kind of URL a ":" follows the host'),
  ];
};

export function letterCaseOf(urls: string[]): Suspicion {
  return ({ pattern }) =>
    urls
      .filter((url) => wildmatch(pattern, url, true))
      .map((url) => slip(respell(pattern, url), "their letter case differs"));
}

export const remoteSuspicions = (urls: string[]): Suspicion[] => [ending, start, letterCaseOf(urls)];
