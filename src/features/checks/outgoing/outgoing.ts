import type { Finding, Subject } from "../finding.ts";
import { inRepo } from "../subject.ts";
import { emailTypo } from "./email-typo.ts";
import { nameAmbiguous } from "./name-ambiguous.ts";
import { commitUnsigned } from "./unsigned.ts";

/** Checks what the current branch is about to push. */
export function outgoingFindings(subject: Subject): Finding[] {
  return [commitUnsigned, emailTypo, inRepo(nameAmbiguous)].flatMap((check) => check(subject));
}
