import { remedy } from "../../../base/remedy.ts";
import { removeProfile } from "../../../profiles/stored/save.ts";
import { defineCommand, WRITE_FLAGS } from "../../command.ts";
import { closeChange, makeChange } from "../../shared/change.ts";

export const remove = defineCommand({
  name: "remove",
  args: "<name>",
  about: "delete a profile and its rules",
  completes: "profiles",
  examples: ["profile remove corp"],
  flags: { ...WRITE_FLAGS },
  async run(context) {
    const [name = ""] = context.args;
    return closeChange(context, await makeChange(context, { build: (plan) => removeProfile(plan, name) }), {
      unchanged: "Nothing was changed.",
      done: () =>
        context.out.message({
          headline: `Removed the profile ${name}.`,
          remedies: [remedy("Bring it back", "gitguard undo")],
        }),
    });
  },
});
