import { type Resolution, valueFor } from "#core/config/model.ts";
import type { Signature } from "#core/git/log.ts";
import { OwnEmails } from "../emails/own-emails.ts";
import type { ProfileRequest } from "./save.ts";
import type { Profile } from "./store.ts";

/** The user's usual name and email. Someone who has neither is known by their first profile. */
export function exportOwner(config: Resolution, profiles: Profile[]): Signature {
  const first = (key: string): string => [config, ...profiles].map((one) => valueFor(one, key)).find(Boolean) ?? "";
  return { name: first("user.name"), email: first("user.email") };
}

/** Lists the emails of an export's owner and profiles, in lower case. */
export function emailsIn(owner: Signature | null, requests: ProfileRequest[]): string[] {
  const emails = [owner?.email, ...requests.map(({ fields }) => fields.email)];
  return emails.flatMap((email) => email?.toLowerCase() || []);
}

/**
 * Whose an export is. Only a shared email shows that it is the user's, because a colleague may have the same name. On a
 * machine with no identity it is "unknown".
 */
export type Whose = "yours" | "someone else's" | "unknown";

export function whoseExport(config: Resolution, owner: Signature, requests: ProfileRequest[]): Whose {
  const own = new OwnEmails(config);
  if (emailsIn(owner, requests).some((email) => own.certain.has(email))) return "yours";
  const couldBeOwner = own.certain.size === 0 && (own.hasNoNames || own.hasName(owner.name));
  return couldBeOwner ? "unknown" : "someone else's";
}

/** Only the folders and remotes carry over. Keys, accounts and former emails belong to a person. */
export function asYourOwn({ name, add }: ProfileRequest, you: Signature): ProfileRequest {
  return { name, add, fields: you };
}

export function personalParts({ fields, accounts = [], formerEmails = [] }: ProfileRequest): string[] {
  const parts: string[] = [];
  if (fields.sshKey) parts.push("SSH key");
  if (fields.signingKey) parts.push("signing key");
  if (accounts.length > 0) parts.push("accounts");
  if (formerEmails.length > 0) parts.push("former emails");
  return parts;
}
