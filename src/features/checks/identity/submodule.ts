import { tilde } from "#core/base/paths.ts";
import { exceptionRemedy } from "#model/profiles/emails/expected.ts";
import { followSuperproject, missedChoice, submodulesOf } from "#model/profiles/emails/submodules.ts";
import { type Finding, finding, type Subject, seenFromOutside } from "../finding.ts";
import type { MachineSubject } from "../subject.ts";

export function identitySubmodule({ config }: Pick<Subject, "config">): Finding[] {
  const missed = missedChoice(config);
  if (!missed) return [];
  const place = tilde(config.machine, config.repository?.workTree ?? "");
  const choice = missed.profile ? `is pinned to the profile ${missed.profile}` : `has the local email ${missed.email}`;
  const message = `Commits in the submodule ${place} are by ${missed.current}. The repository around it ${choice}, and a submodule does not inherit that.`;
  const base = finding("identity-submodule", "warning", null, message, followSuperproject(missed));
  return [{ ...base, alternatives: [exceptionRemedy(missed.current)] }];
}

export function submoduleIdentities({ config }: MachineSubject): Finding[] {
  const checkedOut = submodulesOf(config).flatMap((inner) => {
    const place = inner.repository?.workTree;
    return place && config.machine.fs.stat(`${place}/.git`).kind === "file" ? [{ inner, place }] : [];
  });
  return checkedOut.flatMap(({ inner, place }) =>
    identitySubmodule({ config: inner }).map((item) => seenFromOutside(item, place)),
  );
}
