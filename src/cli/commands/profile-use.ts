import { Failure } from "../../base/failure.ts";
import { inspectIdentity } from "../../checks/identity-checks.ts";
import { resolveVerified } from "../../config/verify.ts";
import { formatPerson } from "../../identity/identity.ts";
import { pinProfile } from "../../profiles/pin.ts";
import { closeChange, makeChange } from "../change.ts";
import type { Run } from "../context.ts";

export const use: Run = async (context) => {
  const {
    out,
    options,
    args: [name = null],
  } = context;
  if ((name === null) !== (options.none === true))
    throw new Failure("usage", "give either a profile's name, or --none to remove the pin.");
  const outcome = await makeChange(context, { build: (plan) => pinProfile(plan, name) });
  const { identity, findings } = inspectIdentity(resolveVerified(context.machine));
  const state = name === null ? "not pinned" : `pinned to the profile ${name}`;
  return closeChange(context, outcome, {
    unchanged: `This repository is already ${state}.`,
    done: () => out.line(`This repository is now ${state}. The next commit is by ${formatPerson(identity.author)}.`),
    findings: options.dryRun ? [] : findings,
  });
};
