import { entriesFor, type Include, type Resolution } from "#core/config/model.ts";
import { resolveFile } from "#core/config/resolve.ts";
import { type Check, type Finding, isProblem, type Subject, seenFromOutside } from "#features/checks/finding.ts";
import { includeBadCondition } from "#features/checks/includes/bad-condition.ts";
import { includeFileMissing } from "#features/checks/includes/file-missing.ts";
import { rulesThatMiss } from "#features/checks/includes/missed-rules.ts";
import { headerOf } from "#features/checks/includes/near-miss.ts";
import { includeOverridden, includeOverriddenByWider } from "#features/checks/includes/overridden.ts";
import { includeUnused } from "#features/checks/includes/unused.ts";
import { configuredIdentity } from "#model/identity/identity.ts";
import { describeRule, ruleOf } from "#model/profiles/rules/rules.ts";
import { emailOf, profileAt } from "#model/profiles/stored/store.ts";

const CHECKS: Check[] = [rulesThatMiss, includeFileMissing, includeOverridden, includeOverriddenByWider];

const placeOf = ({ file, line }: Pick<Finding, "file" | "line">): string => `${file}:${line}`;

/** What a survey shows of the user's hand-written rules: those that work, and those that never match. */
export class OwnRules {
  private readonly rules: Include[];
  /** The files that reach at least one repository. */
  private readonly arrived = new Set<string>();
  /** The places of the rules whose email no later global line overrides, in at least one repository. */
  private readonly inEffect = new Set<string>();
  private readonly slips = new Map<string, Finding>();

  /** `config` is the config outside any repository. */
  constructor(private readonly config: Resolution) {
    const { machine, includes } = config;
    this.rules = includes.filter(({ condition, path }) => condition !== null && !profileAt(machine, path));
  }

  /** Records what the rules do in one repository. Returns true if a rule was meant for it, and fails it. */
  observe(subject: Subject, path: string): boolean {
    const { includes } = subject.config;
    if (includes.every(({ condition }) => condition === null)) return false;
    for (const include of includes) if (include.matched) this.arrived.add(include.path);
    const globalEmail = entriesFor(subject.config, "user.email").findLast(({ scope }) => scope === "global");
    for (const include of globalEmail?.via ?? []) this.inEffect.add(placeOf(include));
    const slips = CHECKS.flatMap((check) => check(subject)).filter(isProblem);
    for (const slip of slips)
      if (!this.slips.has(placeOf(slip))) this.slips.set(placeOf(slip), seenFromOutside(slip, path));
    return slips.length > 0;
  }

  findings(): Finding[] {
    const { config } = this;
    // People list several spellings on purpose, one for each of their machines.
    const idle = this.rules.filter((rule) => !this.arrived.has(rule.path) && !this.slips.has(placeOf(headerOf(rule))));
    const malformed = includeBadCondition({
      config: { ...config, includes: idle },
      identity: configuredIdentity(config),
    });
    const isSound = (rule: Include): boolean => !malformed.some((slip) => placeOf(slip) === placeOf(headerOf(rule)));
    const unused = idle.filter(isSound).flatMap((rule) => includeUnused(config, rule));
    return [...this.slips.values(), ...malformed, ...unused];
  }

  /** Describes each rule that gives some repository its email, in a few words. */
  working(): string[] {
    const { config } = this;
    const sound = this.rules.filter((rule) => this.inEffect.has(placeOf(rule)));
    const names = sound.flatMap((include) => {
      const email = emailOf(resolveFile(config, include.path));
      const rule = ruleOf(config, include);
      const place = rule ? describeRule(config.machine, rule) : include.condition;
      return email ? `${place} (${email})` : [];
    });
    return [...new Set(names)];
  }
}
