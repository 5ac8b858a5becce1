import { Failure } from "#core/base/failure.ts";
import { location } from "#core/base/paths.ts";
import { listed } from "#core/base/text.ts";
import { booleanFor, type Resolution, valueFor, winner } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import type { Signature } from "#core/git/log.ts";
import { DECLINED, type Decision, decide, type SurveyEvidence, takenIn } from "#features/setup/decisions.ts";
import { namePaths } from "#features/setup/name-paths.ts";
import type { OpenQuestion } from "#features/setup/open-questions.ts";
import { describeProposal } from "#features/setup/plan.ts";
import type { Proposal } from "#features/setup/proposals.ts";
import { describeKeySettings } from "#features/setup/shared-keys.ts";
import type { Surveyed } from "#features/setup/survey.ts";
import { PARTS, type Part } from "#model/identity/identity.ts";
import { identityChoices } from "#model/profiles/emails/choices.ts";
import { describeRule } from "#model/profiles/rules/rules.ts";
import { fieldsOf, requireEmail, requireNewProfileName, requirePersonName } from "#model/profiles/stored/fields.ts";
import { inheritedName } from "#model/profiles/stored/following.ts";
import { findProfile } from "#model/profiles/stored/store.ts";
import type { Context } from "../../context.ts";
import { askChoice, askText, askYesNo, canAsk } from "../../shared/prompts.ts";

async function edited(context: Context, proposal: Proposal, others: Proposal[]): Promise<Proposal> {
  const { machine } = context;
  const profile = await askText(context, "Profile name", requireNewProfileName, proposal.profile);
  const existing = findProfile(resolveGlobal(machine), profile);
  const known = existing ? fieldsOf(existing) : others.find((other) => other.profile === profile)?.identity;
  // The rule then joins that profile as it is.
  if (known?.email)
    return { ...proposal, profile, keySettings: [], identity: { name: known.name ?? "", email: known.email } };
  const name = await askText(
    context,
    "Name on commits",
    (answer) => requirePersonName(machine, answer),
    proposal.identity.name || inheritedName(resolveGlobal(machine), profile, [proposal.rule]),
  );
  return {
    ...proposal,
    profile,
    identity: { name, email: await askText(context, "Email", requireEmail, proposal.identity.email) },
  };
}

/** What `setup` would not take unasked defaults to No. */
async function askAbout(
  context: Context,
  proposal: Proposal,
  earlier: Decision[],
  evidence: SurveyEvidence,
  wasEdited = false,
): Promise<Decision> {
  const { out, machine } = context;
  const decision = decide(machine, proposal, earlier, evidence);
  const { leftOut, isImpossible } = decision;
  if (isImpossible) return decision;
  const users = namePaths(machine, proposal.agreeing);
  out.line();
  out.line(`You have used ${proposal.agreeing[0]?.used?.email} in ${users}.`);
  if (leftOut) out.line(`A rule for ${describeRule(machine, proposal.rule)} is in doubt: ${leftOut}.`);
  const question = `${describeProposal(machine, proposal)}?`;
  const answers = { take: "Yes", edit: "Edit it", skip: "No" };
  const answer = await askChoice(context, question, answers, leftOut && !wasEdited ? "skip" : "take");
  if (answer === "edit")
    return askAbout(context, await edited(context, proposal, takenIn(earlier)), earlier, evidence, true);
  return { ...decision, leftOut: answer === "skip" ? DECLINED : null };
}

async function askAboutKeys(context: Context, proposal: Proposal, doubt: string | null): Promise<Proposal> {
  const { out, machine } = context;
  if (proposal.keySettings.length === 0) return proposal;
  out.line();
  const keys = listed(describeKeySettings(proposal.keySettings));
  out.line(`You have set ${keys} in ${namePaths(machine, proposal.agreeing)}.`);
  if (doubt) out.line(`In a profile, ${doubt}.`);
  const isWanted = await askYesNo(context, `Put that into the profile ${proposal.profile} too?`, doubt === null);
  return isWanted ? proposal : { ...proposal, keySettings: [] };
}

export async function askAboutEach(
  context: Context,
  suggested: Decision[],
  evidence: SurveyEvidence,
): Promise<Decision[]> {
  const decisions: Decision[] = [];
  for (const { proposal, withKeys } of suggested) {
    const offer = await askAboutKeys(context, withKeys?.proposal ?? proposal, withKeys?.leftOut ?? null);
    decisions.push(await askAbout(context, offer, decisions, evidence));
  }
  return decisions;
}

/**
 * Returns the missing parts of the default identity, from the flags or by asking.
 * No default email is asked for if the user has rules instead.
 */
export async function askUsualIdentity(
  context: Context<Partial<Signature>>,
  config: Resolution,
  repositories: Surveyed[],
): Promise<Partial<Signature>> {
  const { machine, options } = context;
  const has = (part: Part): boolean => winner(config, `user.${part}`) !== null;
  for (const part of PARTS) {
    const entry = winner(config, `user.${part}`);
    if (options[part] !== undefined && entry && valueFor(config, `user.${part}`) !== options[part])
      throw new Failure(
        "usage",
        `--${part} is for a first set-up, and user.${part} is set already (${location(machine, entry)}).`,
      );
  }
  const wantsNoDefault = identityChoices(config).length > 0 || booleanFor(config, "user.useConfigOnly", false);
  const seen = repositories.find(({ used }) => used)?.used;
  let name = options.name && requirePersonName(machine, options.name);
  let email = options.email && requireEmail(options.email);
  if (canAsk(context)) {
    if (!has("name"))
      name ||= await askText(
        context,
        "Your name on commits",
        (answer) => requirePersonName(machine, answer),
        seen?.name || undefined,
      );
    if (!has("email") && !wantsNoDefault)
      email ||= await askText(context, "Your usual email", requireEmail, seen?.email);
  }
  return { name: has("name") ? undefined : name, email: has("email") ? undefined : email };
}

/** Asks about each repository by name. Enter takes the likely email. */
export async function askOpenQuestions(context: Context, questions: OpenQuestion[]): Promise<Map<Surveyed, string>> {
  const { out, machine } = context;
  const answers = new Map<Surveyed, string>();
  for (const { named, repositories, current, emails, why } of questions) {
    const [likely = ""] = emails;
    const places = namePaths(machine, named);
    out.line(`In ${places} the next commit would be by ${current || "no email"}, but ${why}.`);
    const choices = Object.fromEntries(emails.map((email) => [email, email]));
    const answer = await askChoice(context, `Which email is right in ${places}?`, choices, likely);
    for (const repository of repositories) answers.set(repository, answer);
    out.line();
  }
  return answers;
}
