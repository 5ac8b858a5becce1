import { removeProfile } from "../../profiles/save.ts";
import { closeChange, makeChange } from "../change.ts";
import type { Run } from "../context.ts";

export const remove: Run = async (context) => {
  const [name = ""] = context.args;
  return closeChange(context, await makeChange(context, { build: (plan) => removeProfile(plan, name) }), {
    unchanged: "Nothing was changed.",
    done: () =>
      context.out.message({
        headline: `Removed the profile ${name}.`,
        remedies: [{ label: "Bring it back", command: "gitguard undo" }],
      }),
  });
};
