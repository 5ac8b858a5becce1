import type { Message } from "#core/base/failure.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Resolution } from "#core/config/model.ts";
import { sameEmail } from "#model/identity/email.ts";
import { ROLES } from "#model/identity/identity.ts";
import { describeSource, malformedRemedy, overrideRemedy } from "#model/identity/source.ts";
import { breachOf, describeBreach } from "#model/policy/email-limits.ts";
import { liftLimit, noEmailFits, waysToAllowedEmail } from "#model/profiles/emails/allowed.ts";
import { useForOwner, useHere } from "#model/profiles/emails/choices.ts";
import { exceptionRemedy, STOP_CHECKING } from "#model/profiles/emails/expected.ts";
import type { HistoryEvidence } from "#model/profiles/emails/history-evidence.ts";
import { followSuperproject, type MissedChoice } from "#model/profiles/emails/submodules.ts";
import { howToSkip } from "../skip.ts";
import type { CommitFacts } from "./facts.ts";
import type { CommitObjection } from "./verdict.ts";

interface Explanation {
  causes: string[];
  ways: Remedy[];
}

function explain(config: Resolution, facts: CommitFacts, { role, fault }: CommitObjection): Explanation {
  const { identity, amending, expected, limits } = facts;
  const person = identity[role];
  const field = person.email;
  const email = field.value ?? "";
  // A command of ours would lack whatever else the user gave, such as -a or a new message.
  if (role === "author" && amending) {
    const cause =
      "The author comes from the commit being amended. To take it over, repeat your command with --reset-author.";
    return { causes: [cause], ways: [] };
  }
  const orFlags = field.from === "GIT_AUTHOR_EMAIL" ? ", or from --author or -C" : "";
  const causes = [`${email || "It"} comes from ${describeSource(config.machine, field)}${orFlags}.`];
  if (!fault && breachOf(limits, email)) {
    const ways = waysToAllowedEmail(config, limits, person);
    return { causes: ways.length > 0 ? causes : [...causes, noEmailFits(config.machine)], ways };
  }
  if (!expected || sameEmail(email, expected.email)) return { causes, ways: [malformedRemedy(field)] };
  // Going back to the expected email would only lead to the next block.
  if (breachOf(limits, expected.email)) return { causes, ways: [] };
  return { causes, ways: [overrideRemedy(person, expected)] };
}

export function commitBlockMessage(config: Resolution, facts: CommitFacts, objections: CommitObjection[]): Message {
  const { identity, expected, limits } = facts;
  const emails = objections.map(({ role }) => identity[role].email.value ?? "");
  const [email = ""] = emails;
  const explained = objections.map((objection) => explain(config, facts, objection));
  const offered = explained.flatMap(({ ways }) => ways);
  const ways = new Map(offered.map((way) => [JSON.stringify(way.commands), way]));
  const blocked = (cause: string, ...lasting: Remedy[]): Message => ({
    headline: `commit blocked: ${cause}`,
    details: [...new Set(explained.flatMap(({ causes }) => causes)), howToSkip("commit", config.machine)],
    remedies: [...ways.values(), ...lasting],
  });

  const fault = objections[0]?.fault;
  if (fault) return blocked(`"${email}" is not an email address: ${fault}`, STOP_CHECKING);
  const breach = breachOf(limits, email);
  if (breach)
    return blocked(`it would be by ${email}, but ${describeBreach(config.machine, breach)}`, liftLimit(breach));
  const isOnlyEmail = emails.length === ROLES.length && emails.every((other) => other === email);
  // A global line that beats the rule does so in every repository, and the ways above mend only this one.
  const isBeatenEverywhere = objections.some(({ role }) => identity[role].email.entry?.scope === "global");
  return blocked(
    `it would be by ${email}, but ${expected?.by} expects ${expected?.email}`,
    ...(isBeatenEverywhere ? [remedy("See why that line wins", "gitguard whoami")] : []),
    isOnlyEmail ? exceptionRemedy(email) : STOP_CHECKING,
  );
}

export function submoduleBlock({ machine }: Resolution, missed: MissedChoice): Message {
  return {
    headline: `commit blocked: it would be by ${missed.current}, but the repository around this submodule is pinned to the profile ${missed.profile}`,
    details: [howToSkip("commit", machine)],
    remedies: [followSuperproject(missed), exceptionRemedy(missed.current)],
  };
}

export function historyWarning(config: Resolution, { current, likely, why }: HistoryEvidence): Message {
  return {
    headline: `warning: this commit is by ${current}, but this repository looks like one for ${likely.by}`,
    details: [
      `${why[0]?.toUpperCase()}${why.slice(1)}.`,
      `If ${current} is right, go on: later commits get no warning.`,
    ],
    remedies: [useHere(likely), ...useForOwner(config, likely)].map((way) =>
      remedy(way.label, ...way.commands, "gitguard audit --fix"),
    ),
  };
}
