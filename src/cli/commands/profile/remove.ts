import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { sameEmail } from "#model/identity/email.ts";
import { isRetired, RETIRED_EMAIL_KEY } from "#model/policy/email-limits.ts";
import { removeProfile } from "#model/profiles/stored/save.ts";
import { emailOf, listProfiles } from "#model/profiles/stored/store.ts";
import { defineCommand, WRITE_FLAGS } from "../../command.ts";
import { closeChange, makeChange } from "../../shared/change.ts";

/** An email that the user still has elsewhere is not one that they have left behind. */
function waysToRetire(config: Resolution, name: string): Remedy[] {
  const profiles = config.problems.length > 0 ? [] : listProfiles(config);
  const removed = profiles.find((profile) => profile.name === name);
  const email = removed && emailOf(removed);
  const others = [config, ...profiles.filter((profile) => profile !== removed)];
  if (!email || isRetired(config, email) || others.some((other) => sameEmail(emailOf(other) ?? "", email))) return [];
  const command = ["git", "config", "--global", "--add", RETIRED_EMAIL_KEY, email];
  return [remedy("If that email is no longer yours, block it everywhere", command)];
}

export const remove = defineCommand({
  name: "remove",
  args: "<name>",
  about: "delete a profile and its rules",
  completes: "profiles",
  examples: ["profile remove corp"],
  flags: { ...WRITE_FLAGS },
  async run(context) {
    const [name = ""] = context.args;
    const retiring = waysToRetire(resolveGlobal(context.machine), name);
    return closeChange(context, await makeChange(context, { build: (plan) => removeProfile(plan, name) }), {
      unchanged: "Nothing was changed.",
      done: () =>
        context.out.message({
          headline: `Removed the profile ${name}.`,
          remedies: [remedy("Bring it back", "gitguard undo"), ...retiring],
        }),
    });
  },
});
