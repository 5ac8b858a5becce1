import type { Condition } from "#core/config/conditions.ts";
import type { Finding } from "../../finding.ts";

/** One mistake in an includeIf's condition, with the condition as it would be without it. */
export interface Slip {
  id: Finding["id"];
  why: string;
  condition: string;
  /** It is false if the correction may reach other repositories than the user had in mind. */
  certain: boolean;
}

/**
 * Lists the ways in which a sound condition may have one kind of mistake. It need not check that any of them matches.
 */
export type Suspicion = (condition: Condition) => Slip[];
