import type { Signature } from "#core/git/log.ts";
import { domainOf, isSharedDomain } from "#model/identity/email.ts";

const FEWEST_COLLEAGUES = 2;

/** Returns the organisation's domain that most of these people share, or null. Each person counts once. */
export function domainOfMost(authors: Signature[]): string | null {
  const domains = [...new Set(authors.map(({ email }) => email.toLowerCase()))].map(domainOf);
  const isOfMost = (domain: string): boolean => {
    const count = domains.filter((other) => other === domain).length;
    return count >= FEWEST_COLLEAGUES && count * 2 > domains.length;
  };
  return domains.find((domain) => !isSharedDomain(domain) && isOfMost(domain)) ?? null;
}
