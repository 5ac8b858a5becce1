import { plural } from "../../base/text.ts";
import { guardState, inspectAll } from "../../checks/all-checks.ts";
import { isProblem } from "../../checks/finding.ts";
import { resolveVerified } from "../../config/verify.ts";
import { activeProfile } from "../../profiles/expected.ts";
import { profileNames } from "../../profiles/store.ts";
import { EXIT, type Run } from "../context.ts";
import { report, reportUnreadable } from "../report.ts";
import { printHeadline } from "./whoami.ts";

const GUARD_STATES = {
  on: "The guards are on.",
  off: "The guards are not installed here.",
  broken: "The guards need repair.",
};

/** What bare `gitguard` shows: where things stand, and one next step. */
export const status: Run = (context) => {
  const { out, machine } = context;
  const { config, identity, findings, hooks } = inspectAll(resolveVerified(machine));
  if (config.problems.length > 0) return reportUnreadable(context, findings);
  const [profile, guard] = [activeProfile(config), guardState(hooks)];
  const problems = findings.filter(
    (finding) => isProblem(finding) && !(finding.id === "hook-missing" && guard === "off"),
  ).length;
  const steps = [
    problems > 0 && { label: `See ${plural(problems, "problem")}`, command: "gitguard doctor" },
    config.repository && guard === "off" && { label: "Guard this repository", command: "gitguard install-hook" },
    profileNames(machine).length === 0 && {
      label: "Give a folder its own email",
      command: "gitguard profile add --help",
    },
    !config.repository && { label: "Check the repositories below", command: "gitguard scan" },
  ];
  const next = steps.find(Boolean) || { label: "See why it is this email", command: "gitguard whoami" };
  printHeadline(context, identity, profile);
  out.line(config.repository ? GUARD_STATES[guard] : "This folder is not in a repository that Git uses.");
  out.line();
  out.message({ headline: "Next:", remedies: [next, { label: "List all commands", command: "gitguard --help" }] });
  if (out.json) report(context, findings, { profile, email: identity.author.email.value, guard, next: next.command });
  return EXIT.done;
};
