import { type Remedy, remedy } from "#core/base/remedy.ts";
import { type Command, spellWord } from "#core/base/shell.ts";
import { type Entry, isConditional, isRepositoryScope, type Resolution, winner } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { emailFault, sameEmail } from "#model/identity/email.ts";
import { EMAIL_KEYS, type Person } from "#model/identity/identity.ts";
import {
  gitConfigAt,
  isRepositorySetting,
  overrideRemedy,
  unsetEmailCommand,
  variableRemedy,
} from "#model/identity/source.ts";
import {
  type Breach,
  breachOf,
  type EmailLimits,
  EXPECTED_EMAIL_KEY,
  isRetired,
  RETIRED_EMAIL_KEY,
} from "#model/policy/email-limits.ts";
import { SHARED_FILE, SHARED_RULES_KEY } from "#model/policy/shared-rules.ts";
import { freeProfileName } from "../stored/free-name.ts";
import { profileAt, profileNames } from "../stored/store.ts";
import { identityChoices, useHere } from "./choices.ts";
import { type Expected, exceptionRemedy, expectedIdentity, STOP_CHECKING } from "./expected.ts";

/** An identity of the user's that the limits allow, and the commands that make it this repository's. */
export interface Allowed extends Expected {
  use: Remedy;
}

function usualIdentity(config: Resolution): Allowed[] {
  const personal = config.entries.filter(({ scope }) => !isRepositoryScope(scope) && scope !== "command");
  const usual = personal.filter((entry) => !isConditional(entry));
  const entry = winner({ entries: usual }, "user.email");
  const email = entry?.value;
  if (!email || emailFault(email)) return [];
  // With nothing else in its way, it applies as soon as the repository's own email is gone.
  const inTheWay = config.entries.filter(({ key }) => EMAIL_KEYS.includes(key));
  const isNextInLine = inTheWay.at(-2) === entry && isRepositorySetting(inTheWay.at(-1) ?? null);
  const setHere = isNextInLine ? [] : [["git", "config", "--local", "user.email", email]];
  const pastTheRule = expectedIdentity(config) ? exceptionRemedy(email).commands : [];
  const use = remedy(`Use ${email} here`, ...setHere, ...pastTheRule);
  return [{ email, profile: null, by: "your usual identity", entries: usual, use }];
}

/** Lists one identity for each allowed email: those of profiles and rules first, then the usual one. */
export function allowedIdentities(config: Resolution, limits: EmailLimits): Allowed[] {
  const usualNames = config.entries.filter(({ key, scope }) => key === "user.name" && !isRepositoryScope(scope));
  const exception = winner(config, EXPECTED_EMAIL_KEY);
  // The exception would go on expecting the email that is ruled out.
  const dropException: Command[] =
    exception && isRepositorySetting(exception) ? [[...gitConfigAt(exception), "--unset-all", EXPECTED_EMAIL_KEY]] : [];
  const chosen = identityChoices(config).map((choice) => ({
    ...choice,
    entries: [...usualNames, ...resolveFile(config, choice.file).entries],
    use: remedy(`Use ${choice.email} here`, ...dropException, ...useHere(choice).commands),
  }));
  const all = [...chosen, ...usualIdentity(config)].filter(({ email }) => breachOf(limits, email) === null);
  return all.filter((one, i) => all.findIndex((other) => sameEmail(other.email, one.email)) === i);
}

/** Names the profile after the pattern's domain, as "corp" for *@corp.example. */
function askForEmail({ machine }: Resolution, { patternLists }: EmailLimits): Remedy {
  const domain = /@(?:.*\W)?([a-z0-9][\w-]*)\.[a-z]+$/i.exec(patternLists.at(-1)?.[0]?.value ?? "")?.[1];
  const name = freeProfileName(domain ?? "work", new Set(profileNames(machine).map((known) => known.toLowerCase())));
  return remedy("Set your email for this project (asks for it)", ["gitguard", "profile", "add", name, "--here"]);
}

/** A profile that still has a retired email gives it to every repository that it covers. */
export function waysToEndProfile(config: Resolution, entry: Entry | null): Remedy[] {
  const profile = entry?.file && isRetired(config, entry.value ?? "") ? profileAt(config.machine, entry.file) : null;
  if (!profile) return [];
  const removal = remedy(`Remove the profile ${profile}`, ["gitguard", "profile", "remove", profile]);
  return [
    {
      ...removal,
      caveat: `To keep it with a new email instead: gitguard profile edit ${spellWord(config.machine, profile)} --email <email>`,
    },
  ];
}

/** The ways from an email that is ruled out to one that is allowed. */
export function waysToAllowedEmail(config: Resolution, limits: EmailLimits, person: Person): Remedy[] {
  const { entry } = person.email;
  const byVariable = variableRemedy(person.email);
  if (byVariable) return [byVariable];
  const expected = expectedIdentity(config);
  if (expected && breachOf(limits, expected.email) === null) return [overrideRemedy(person, expected)];
  const others = allowedIdentities(config, limits).map(({ use, profile }) => {
    // A pin beats the repository's own user.email by itself.
    const isInTheWay = entry && isRepositorySetting(entry) && (profile === null || entry.key !== "user.email");
    return remedy(use.label, ...(isInTheWay ? [unsetEmailCommand(entry)] : []), ...use.commands);
  });
  const ways = [...others, ...waysToEndProfile(config, entry)];
  return ways.length > 0 ? ways : [askForEmail(config, limits)];
}

/** The lasting way out, for someone who means to use that email. */
export function liftLimit(breach: Breach): Remedy {
  if (breach.kind === "retired") {
    const { entry } = breach;
    const command = [...gitConfigAt(entry), "--fixed-value", "--unset-all", RETIRED_EMAIL_KEY, entry.value ?? ""];
    return remedy("Always allow it again", command);
  }
  if (breach.patterns[0]?.scope !== "shared") return STOP_CHECKING;
  return {
    ...remedy("Always allow it in this clone", ["git", "config", "--local", SHARED_RULES_KEY, "false"]),
    caveat: `This clone then ignores all of ${SHARED_FILE}. "gitguard check" in CI does not.`,
  };
}
