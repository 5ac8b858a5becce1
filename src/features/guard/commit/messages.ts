import type { Message } from "#core/base/failure.ts";
import { location, ownFolder, tilde } from "#core/base/paths.ts";
import { type Remedy, remedy } from "#core/base/remedy.ts";
import { operands } from "#core/base/shell.ts";
import type { Resolution } from "#core/config/model.ts";
import { sameEmail } from "#model/identity/email.ts";
import { configuredIdentity, ROLES } from "#model/identity/identity.ts";
import { describeSource, malformedRemedy, overrideRemedy } from "#model/identity/source.ts";
import { breachOf, describeBreach } from "#model/policy/email-limits.ts";
import { liftLimit, waysToAllowedEmail } from "#model/profiles/emails/allowed.ts";
import { exceptionRemedy, STOP_CHECKING } from "#model/profiles/emails/expected.ts";
import type { Standard } from "#model/profiles/emails/standard.ts";
import { followSuperproject, type MissedChoice } from "#model/profiles/emails/submodules.ts";
import { howToSkip } from "../skip.ts";
import type { CommitFacts } from "./facts.ts";
import type { CommitObjection } from "./verdict.ts";

interface Explanation {
  causes: string[];
  ways: Remedy[];
}

function explain(config: Resolution, facts: CommitFacts, { role, fault }: CommitObjection): Explanation {
  const { identity, amending, expected, limits, typed } = facts;
  const person = identity[role];
  const field = person.email;
  const email = field.value ?? "";
  if (role === "author" && amending) {
    const cause = "The author comes from the commit being amended.";
    // The user's own words may hold -a or a new message.
    const command = ["git", "commit", "--reset-author", ...(typed ?? ["--amend"])];
    return { causes: [cause], ways: [remedy("Amend it with your email here", command)] };
  }
  const orFlags = field.from === "GIT_AUTHOR_EMAIL" ? ", or from --author or -C" : "";
  const causes = [`${email || "It"} comes from ${describeSource(config.machine, field)}${orFlags}.`];
  if (!fault && breachOf(limits, email)) return { causes, ways: waysToAllowedEmail(config, limits, person) };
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

export function missingProfileBlock(
  config: Resolution,
  { name, rule }: NonNullable<Standard["missingProfile"]>,
): Message {
  const { machine } = config;
  const email = configuredIdentity(config).committer.email.value ?? "";
  return {
    headline: `commit blocked: it would be by ${email}, because the profile ${name} is not on this machine`,
    details: [
      `The rule at ${location(machine, rule)} covers this repository, and Git skips it in silence.`,
      `To bring all your profiles, copy ${tilde(machine, ownFolder(machine, "CONFIG"))} from your other machine.`,
      howToSkip("commit", machine),
    ],
    remedies: [
      remedy("Make the profile here (asks for its email)", ["gitguard", "profile", "add", ...operands(name)]),
      exceptionRemedy(email),
    ],
  };
}
