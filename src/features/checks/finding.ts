import type { Remedy } from "#core/base/remedy.ts";
import type { Plan } from "#core/changes/plan.ts";
import type { Resolution } from "#core/config/model.ts";
import type { Launcher } from "#features/hooks/guard-scripts.ts";
import type { Identity } from "#model/identity/identity.ts";

export const FINDING_IDS = [
  "config-syntax",
  "config-encoding",
  "config-unreadable",
  "config-include",
  "config-environment",
  "config-value",
  "repository-untrusted",
  "repository-broken",
  "resolver-disagrees",
  "include-missing-slash",
  "include-case",
  "include-symlink",
  "include-bad-condition",
  "include-file-missing",
  "include-overridden",
  "include-unused",
  "include-worktree",
  "include-needs-repository",
  "include-remote-pattern",
  "identity-local-override",
  "identity-env",
  "identity-malformed",
  "identity-unset",
  "identity-history",
  "identity-question",
  "identity-changed",
  "identity-submodule",
  "identity-misplaced",
  "identity-placeholder",
  "identity-typo",
  "identity-pattern",
  "identity-retired",
  "shared-rules-unreadable",
  "shared-rule-ignored",
  "profile-conflict",
  "jj-repository",
  "ssh-env",
  "ssh-wrong-key",
  "ssh-shared-connection",
  "ssh-script-outdated",
  "ssh-config-broken",
  "key-unusable",
  "credential-unreached",
  "account-overridden",
  "account-unpinned",
  "signing-unusable",
  "signing-other-identity",
  "signing-unverifiable",
  "commit-unsigned",
  "tool-missing",
  "path-missing",
  "project-hook-broken",
  "verify-failed",
  "key-missing",
  "profile-not-applied",
  "profile-drift",
  "setup-outdated",
  "machine-settings",
  "profile-inherits",
  "profile-remote-limits",
  "import-ignored",
  "import-other-person",
  "export-incomplete",
  "tracking-risky",
  "tracking-mismatch",
  "push-matching",
  "push-not-fork",
  "branch-renamed",
  "branch-deleted",
  "name-ambiguous",
  "remote-head-unknown",
  "upstream-not-fetched",
  "hook-outdated",
  "hook-missing",
  "hook-shadowed",
  "hook-replaced",
  "hook-not-executable",
  "hook-disabled",
  "hook-script-missing",
  "hook-node-missing",
  "hook-not-installed",
  "hook-not-removed",
  "folder-unreadable",
] as const;

const SEVERITIES = ["error", "warning", "info"] as const;

export interface Repair {
  title: string;
  /** There is one right answer, shown by evidence and not by a name, so `--yes` takes it. */
  certain: boolean;
  /**
   * The evidence also covers where the repair sends a plain push. `--yes` takes no other repair that sends a push
   * somewhere new.
   */
  provesDestination?: true;
  apply(plan: Plan, launcher: Launcher): void;
  /** The files whose settings the repair is meant to bring in or change. No other email or key may change. */
  reaches?: string[];
}

/** Text for a config file. The label says what to do with it. */
export interface Correction {
  label: string;
  text: string;
}

export interface Finding {
  id: (typeof FINDING_IDS)[number];
  severity: (typeof SEVERITIES)[number];
  message: string;
  file: string | null;
  line: number | null;
  fix: Remedy | Correction | null;
  /** Other ways forward. */
  alternatives?: Remedy[];
  repair?: Repair;
}

/** The ways out of a finding. `fix` comes first, and keeps all that the user wanted. */
export type Cure = Pick<Finding, "fix" | "alternatives">;

/** What a check gets if it needs only the settings. `subject.ts` has the subjects that give more. */
export interface Subject {
  config: Resolution;
  identity: Identity;
}

export type Check<Needs = Subject> = (subject: Needs) => Finding[];

type Place = Pick<Finding, "file" | "line">;

export function finding(
  id: Finding["id"],
  severity: Finding["severity"],
  at: Partial<Place> | null,
  message: string,
  fix: Finding["fix"] = null,
): Finding {
  return { id, severity, message, file: at?.file ?? null, line: at?.line ?? null, fix };
}

export function correctedLine(text: string): Correction {
  return { label: "Change it to", text };
}

/** Makes the finding's commands name their repository, for a reader who stands outside it. */
export function seenFromOutside(item: Finding, repository: string): Finding {
  const { fix, alternatives } = item;
  const placed = (way: Remedy): Remedy => ({ repository, ...way });
  return { ...item, fix: fix && "commands" in fix ? placed(fix) : fix, alternatives: alternatives?.map(placed) };
}

export function isProblem({ severity }: Finding): boolean {
  return severity !== "info";
}

/** Sorts by severity and drops repeats: a file that is included twice has one fault, not two. */
export function worstFirst(findings: Finding[]): Finding[] {
  const distinct = new Map(findings.map((item) => [`${item.id} ${item.file} ${item.line} ${item.message}`, item]));
  return [...distinct.values()].sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}
