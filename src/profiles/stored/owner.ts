import { type Resolution, valueFor } from "../../config/model.ts";
import type { Signature } from "../../git/log.ts";
import { OwnEmails } from "../emails/own-emails.ts";
import type { ProfileRequest } from "./save.ts";
import type { Profile } from "./store.ts";

/** The user's usual name and email. Someone who has neither is known by their first profile. */
export function exportOwner(config: Resolution, profiles: Profile[]): Signature {
  const first = (key: string): string => [config, ...profiles].map((one) => valueFor(one, key)).find(Boolean) ?? "";
  return { name: first("user.name"), email: first("user.email") };
}

/** In lower case. */
export function emailsIn(owner: Signature | null, requests: ProfileRequest[]): string[] {
  const emails = [owner?.email, ...requests.map(({ fields }) => fields.email)];
  return emails.flatMap((email) => email?.toLowerCase() || []);
}

/** Only a shared email shows that it is the user's, because a colleague may have the same name. A bare machine shows nothing. */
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
  const parts = [
    fields.sshKey && "SSH key",
    fields.signingKey && "signing key",
    accounts.length > 0 && "accounts",
    formerEmails.length > 0 && "former emails",
  ];
  return parts.filter((part): part is string => Boolean(part));
}
