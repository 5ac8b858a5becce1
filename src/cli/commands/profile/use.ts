import { Failure } from "#core/base/failure.ts";
import { resolveCrossChecked } from "#core/config/cross-check.ts";
import { inspectIdentity } from "#features/checks/inspect.ts";
import { formatPerson } from "#model/identity/identity.ts";
import { pinProfile } from "#model/profiles/stored/pin.ts";
import { defineCommand, WRITE_FLAGS } from "../../command.ts";
import { closeChange, makeChange } from "../../shared/change.ts";

export const use = defineCommand({
  name: "use",
  args: "[name]",
  about: "pin this repository to a profile",
  completes: "profiles",
  examples: ["profile use corp", "profile use --none"],
  flags: { none: { about: "remove the pin" }, ...WRITE_FLAGS },
  async run(context) {
    const {
      out,
      options,
      args: [name = null],
    } = context;
    const hasName = name !== null;
    const wantsNone = options.none === true;
    if (hasName === wantsNone) throw new Failure("usage", "give either a profile's name, or --none to remove the pin.");
    const outcome = await makeChange(context, { build: (plan) => pinProfile(plan, name) });
    const { identity, findings } = inspectIdentity(resolveCrossChecked(context.machine));
    const state = name === null ? "not pinned" : `pinned to the profile ${name}`;
    return closeChange(context, outcome, {
      unchanged: `This repository is already ${state}.`,
      done: () => out.line(`This repository is now ${state}. The next commit is by ${formatPerson(identity.author)}.`),
      findings: options.dryRun ? [] : findings,
    });
  },
});
