import { Failure } from "#core/base/failure.ts";
import { remedy } from "#core/base/remedy.ts";
import { listed } from "#core/base/text.ts";
import { requireRepository } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { configuredIdentity, EMAIL_KEYS, formatPerson } from "#model/identity/identity.ts";
import { unsetLocalEmail } from "#model/profiles/emails/local-email.ts";
import { defineCommand, WRITE_FLAGS } from "../command.ts";
import { closeChange, makeChange } from "../shared/change.ts";

export const unsetEmail = defineCommand({
  name: "unset-email",
  args: "[key]",
  about: "remove this repository's own email, so that your rules apply again",
  completes: EMAIL_KEYS,
  examples: ["unset-email", "unset-email author.email"],
  flags: { ...WRITE_FLAGS },
  async run(context) {
    const { out, machine, args } = context;
    const [key = "user.email"] = args;
    if (!EMAIL_KEYS.includes(key))
      throw new Failure("usage", `"${key}" sets no email. Choose from: ${EMAIL_KEYS.join(", ")}.`);
    requireRepository(resolve(machine));
    const outcome = await makeChange(context, { build: (plan) => unsetLocalEmail(plan, resolve(plan.machine), key) });
    return closeChange(context, outcome, {
      unchanged: `This repository's own config does not set ${key}.`,
      done() {
        const { author } = configuredIdentity(resolve(machine));
        out.message({
          headline: `Removed ${listed(outcome.result)}. The next commit is by ${formatPerson(author)}.`,
          remedies: [remedy("Bring it back", "gitguard undo")],
        });
      },
    });
  },
});
