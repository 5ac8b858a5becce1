import { Failure } from "#core/base/failure.ts";
import { listed } from "#core/base/text.ts";
import { type Resolution, valueFor } from "#core/config/model.ts";
import type { Signature } from "#core/git/log.ts";
import { type Finding, finding } from "#features/checks/finding.ts";
import { domainOf } from "#model/identity/email.ts";
import { OwnEmails } from "#model/profiles/emails/own-emails.ts";
import { requireEmail, requirePersonName } from "#model/profiles/stored/fields.ts";
import { asYourOwn, emailsIn, personalParts, whoseExport } from "#model/profiles/stored/owner.ts";
import type { Imported } from "#model/profiles/stored/portable.ts";
import type { ProfileRequest } from "#model/profiles/stored/save.ts";
import type { Context } from "../../context.ts";
import { askText, askYesNo, canAsk } from "../../shared/prompts.ts";

type ImportContext = Context<Partial<Signature>>;

interface Taken {
  requests: ProfileRequest[];
  findings: Finding[];
}

const describePerson = ({ name, email }: Signature): string => (name && email ? `${name} <${email}>` : name || email);
const AS_YOURSELF = 'To take them as yourself, add --name "<your name>" --email <your email>.';

async function yourName(context: ImportContext, config: Resolution): Promise<string> {
  const { machine, options } = context;
  const check = (name: string): string => requirePersonName(machine, name);
  const usual = valueFor(config, "user.name") ?? undefined;
  if (options.name !== undefined) return check(options.name);
  if (canAsk(context) && (options.email === undefined || !usual))
    return askText(context, "Your name on commits", check, usual);
  if (usual) return usual;
  throw new Failure("usage", 'nothing was changed: Git has no name for you yet. Add --name "<your name>".');
}

/** One email cannot stand for both a work and a personal profile, so of several it takes those at its own domain. */
function profilesFor(email: string, requests: ProfileRequest[]): ProfileRequest[] {
  const alike = requests.filter(({ fields }) => domainOf(fields.email ?? "") === domainOf(email));
  if (requests.length === 1) return requests;
  if (alike.length > 0) return alike;
  const names = listed(requests.map(({ name, fields }) => `${name} (${fields.email})`));
  throw new Failure("usage", `nothing was changed: none of the profiles ${names} is at the domain of ${email}.`, {
    details: ["Run it on a terminal without --email to be asked about each, or delete the others from the file."],
  });
}

/** Returns the user's email for each profile that they take. */
async function yourEmails(context: ImportContext, requests: ProfileRequest[]): Promise<Map<ProfileRequest, string>> {
  const { email } = context.options;
  if (email !== undefined)
    return new Map(profilesFor(requireEmail(email), requests).map((request) => [request, email]));
  const emails = new Map<ProfileRequest, string>();
  for (const request of requests) {
    const question = `Your email for the profile ${request.name}, in place of ${request.fields.email} (empty to leave it out)`;
    const answer = await askText(context, question, (typed) => typed === "" || requireEmail(typed));
    if (answer !== "") emails.set(request, answer);
  }
  if (emails.size > 0) return emails;
  throw new Failure("usage", "nothing was changed: you left out every profile.");
}

async function takeAsYourself(context: ImportContext, config: Resolution, { requests }: Imported): Promise<Taken> {
  const name = await yourName(context, config);
  const emails = await yourEmails(context, requests);
  const notes = requests.flatMap((request) => {
    const parts = personalParts(request);
    if (!emails.has(request)) return [`The profile ${request.name} is left out: you gave no email for it.`];
    return parts.length > 0 ? [`The profile ${request.name} comes without its owner's ${listed(parts)}.`] : [];
  });
  return {
    requests: [...emails].map(([request, email]) => asYourOwn(request, { name, email })),
    findings: notes.map((note) => finding("import-other-person", "info", null, note)),
  };
}

/** An export of an earlier release does not say whose it is. It is imported as it stands. */
function warnOfOtherNames(config: Resolution, { requests }: Imported): Finding[] {
  const own = new OwnEmails(config);
  const others = requests.filter(({ fields }) => fields.name && !own.hasNoNames && !own.hasName(fields.name));
  return others.map(({ name, fields }) => {
    const message = `The profile ${name} commits as ${fields.name}, which is not your name. It may be someone else's. ${AS_YOURSELF}`;
    return finding("import-other-person", "warning", null, message);
  });
}

/** An import never makes the user someone else. */
export async function takeProfiles(context: ImportContext, config: Resolution, imported: Imported): Promise<Taken> {
  const { out, options } = context;
  const { owner, requests } = imported;
  const claimsToBeOwner =
    options.name === undefined && emailsIn(owner, requests).includes(options.email?.toLowerCase() ?? "");
  if (claimsToBeOwner) return { requests, findings: [] };
  if (options.email !== undefined) return takeAsYourself(context, config, imported);
  if (options.name !== undefined) {
    if (canAsk(context)) return takeAsYourself(context, config, imported);
    throw new Failure("usage", "nothing was changed: --name goes with --email, so that both are yours.");
  }
  if (owner === null) return { requests, findings: warnOfOtherNames(config, imported) };
  const whose = whoseExport(config, owner, requests);
  if (whose === "yours") return { requests, findings: [] };
  const theyAre = `belong to ${describePerson(owner)}`;
  if (canAsk(context)) {
    out.line(`These profiles ${theyAre}.`);
    const isOwner = await askYesNo(context, "Is that you?", false);
    return isOwner ? { requests, findings: [] } : takeAsYourself(context, config, imported);
  }
  if (whose === "someone else's")
    throw new Failure(
      "usage",
      `nothing was changed: these profiles ${theyAre}, and your Git config names another person.`,
      {
        details: [AS_YOURSELF, "If they are yours after all, add only --email, with one of the emails in the file."],
      },
    );
  const message = `These profiles ${theyAre}, and commits under them will be by that person. ${AS_YOURSELF}`;
  return { requests, findings: [finding("import-other-person", "info", null, message)] };
}
