import { Failure } from "../../base/failure.ts";
import { location, tilde } from "../../base/paths.ts";
import { listed } from "../../base/text.ts";
import { booleanFor, type Resolution, valueFor, winner } from "../../config/model.ts";
import { resolveGlobal } from "../../config/resolve.ts";
import type { Signature } from "../../git/log.ts";
import { PARTS, type Part } from "../../identity/identity.ts";
import { identityChoices } from "../../profiles/choices.ts";
import { fieldsOf, requireEmail, requirePersonName, requireProfileName } from "../../profiles/fields.ts";
import { describeRule } from "../../profiles/rules.ts";
import { findProfile } from "../../profiles/store.ts";
import type { Proposal } from "../../scan/proposals.ts";
import { describeProposal, tryProposal } from "../../scan/setup-plan.ts";
import type { Surveyed } from "../../scan/survey.ts";
import type { Context } from "../context.ts";
import { askChoice, askText, canAsk } from "../prompts.ts";

const MOST_NAMED = 5;

export interface Decision {
  proposal: Proposal;
  /** The repositories whose email it changes. */
  changes: Surveyed[];
  /** Why it is left out; null when it is taken. */
  leftOut: string | null;
}

function namePaths({ machine }: Context, repositories: Surveyed[]): string {
  const names = repositories.slice(0, MOST_NAMED).map(({ path }) => tilde(machine, path));
  return listed([...names, ...(repositories.length > MOST_NAMED ? [`${repositories.length - MOST_NAMED} more`] : [])]);
}

async function edited(context: Context, proposal: Proposal, others: Proposal[]): Promise<Proposal> {
  const { machine } = context;
  const profile = await askText(context, "Profile name", requireProfileName, proposal.profile);
  const existing = findProfile(resolveGlobal(machine), profile);
  const known = existing ? fieldsOf(existing) : others.find((other) => other.profile === profile)?.identity;
  // The rule then joins that profile as it is.
  if (known?.email) return { ...proposal, profile, identity: { name: known.name ?? "", email: known.email } };
  const name = await askText(
    context,
    "Name on commits",
    (answer) => requirePersonName(machine, answer),
    proposal.identity.name || undefined,
  );
  return {
    ...proposal,
    profile,
    identity: { name, email: await askText(context, "Email", requireEmail, proposal.identity.email) },
  };
}

async function decide(
  context: Context,
  proposal: Proposal,
  taken: Proposal[],
  repositories: Surveyed[],
  sawEverything: boolean,
): Promise<Decision> {
  const { out, machine } = context;
  const changes = tryProposal(machine, taken, proposal, repositories);
  if (changes instanceof Failure)
    return { proposal, changes: [], leftOut: changes.message.replace(/^nothing was changed: |\.$/g, "") };
  const changing = changes.length > 0 ? `it would change the email of ${namePaths(context, changes)}` : null;
  if (!canAsk(context)) {
    const unseen =
      proposal.rule.kind === "remote" && !sawEverything ? "it may reach repositories that were not surveyed" : null;
    return { proposal, changes, leftOut: changing ?? unseen };
  }
  out.line();
  if (!proposal.adopts)
    out.line(
      `${describeRule(machine, proposal.rule)}: you use ${proposal.identity.email} in ${namePaths(context, proposal.agreeing)}.`,
    );
  if (changes.length > 0) out.line(`This changes the email of ${namePaths(context, changes)}.`);
  const answer = await askChoice(
    context,
    `${describeProposal(machine, proposal)}?`,
    { take: "Yes", edit: "Edit it", skip: "No" },
    "take",
  );
  if (answer === "edit")
    return decide(context, await edited(context, proposal, taken), taken, repositories, sawEverything);
  return { proposal, changes, leftOut: answer === "skip" ? "you said no" : null };
}

/** Off a terminal, only what changes no existing repository's email is taken. */
export async function decideEach(
  context: Context,
  proposals: Proposal[],
  repositories: Surveyed[],
  sawEverything: boolean,
): Promise<Decision[]> {
  const decisions: Decision[] = [];
  // A deeper folder comes first, so that the one around it is not blamed for its repositories.
  const depth = ({ rule, adopts }: Proposal): number =>
    adopts ? Number.MAX_SAFE_INTEGER : rule.kind === "folder" ? rule.place.split("/").length : 0;
  for (const proposal of proposals.toSorted((a, b) => depth(b) - depth(a))) {
    const taken = decisions.filter(({ leftOut }) => leftOut === null).map((decision) => decision.proposal);
    decisions.push(await decide(context, proposal, taken, repositories, sawEverything));
  }
  return decisions;
}

/** The missing parts of the default identity. No default email is asked for where the user has rules instead. */
export async function askUsualIdentity(
  context: Context<Partial<Signature>>,
  config: Resolution,
  repositories: Surveyed[],
): Promise<Partial<Signature>> {
  const { machine, options } = context;
  const has = (part: Part): boolean => winner(config, `user.${part}`) !== null;
  for (const part of PARTS) {
    if (options[part] !== undefined && has(part) && valueFor(config, `user.${part}`) !== options[part])
      throw new Failure(
        "usage",
        `--${part} is for a first set-up, and user.${part} is set already (${location(machine, winner(config, `user.${part}`) ?? { file: null, line: null })}).`,
      );
  }
  const wantsNoDefault = identityChoices(config).length > 0 || booleanFor(config, "user.useConfigOnly", false);
  const seen = repositories.find(({ used }) => used)?.used;
  let [name, email] = [
    options.name && requirePersonName(machine, options.name),
    options.email && requireEmail(options.email),
  ];
  if (canAsk(context)) {
    if (!has("name"))
      name ||= await askText(
        context,
        "Your name on commits",
        (answer) => requirePersonName(machine, answer),
        seen?.name,
      );
    if (!has("email") && !wantsNoDefault)
      email ||= await askText(context, "Your usual email", requireEmail, seen?.email);
  }
  return { name: has("name") ? undefined : name, email: has("email") ? undefined : email };
}
