import { tilde } from "../../base/paths.ts";
import { resolve } from "../../config/resolve.ts";
import { installHooks, uninstallHooks } from "../../hooks/install.ts";
import { installGlobally, uninstallGlobally } from "../../hooks/install-global.ts";
import { hookStatuses } from "../../hooks/status.ts";
import { closeChange, makeChange } from "../change.ts";
import { type Context, type ExitCode, launcher, type Run } from "../context.ts";

async function installEverywhere(context: Context): Promise<ExitCode> {
  const outcome = await makeChange(context, {
    build: (plan) => installGlobally(plan, launcher(context.machine), context.options.shared),
  });
  return closeChange(context, outcome, {
    unchanged: `Already installed. ${outcome.result.headline}`,
    done: () => context.out.message(outcome.result),
  });
}

export const install: Run = async (context) => {
  const { out, machine, options } = context;
  if (options.global) return installEverywhere(context);
  const outcome = await makeChange(context, {
    build: (plan) => installHooks(plan, resolve(plan.machine), launcher(machine), options.shared),
  });
  const { repository } = resolve(machine);
  const place = tilde(machine, repository?.workTree ?? repository?.gitDir ?? "");
  const code = closeChange(context, outcome, {
    unchanged: `${place} is already guarded. Nothing was changed.`,
    done: () =>
      out.message({
        headline: `${place} is now guarded.`,
        details: [
          "pre-push       blocks a push to the wrong branch, or under the wrong email",
          "post-checkout  warns when a new branch tracks one of another name",
          "pre-commit     blocks a commit under the wrong email",
        ],
      }),
    fields: { notes: outcome.result },
  });
  for (const note of outcome.result) {
    out.line();
    out.message(note);
  }
  return code;
};

export const uninstall: Run = async (context) => {
  const { out, machine, options } = context;
  const outcome = await makeChange(context, {
    build: (plan) =>
      options.global ? uninstallGlobally(plan) : uninstallHooks(plan, resolve(plan.machine), options.shared),
  });
  const code = closeChange(context, outcome, {
    unchanged: `No guards ${options.global ? "are installed globally" : "of this repository's own are installed"}. Nothing was changed.`,
    done: () =>
      out.line(
        options.global
          ? "Removed the global guards. Repositories with their own copy keep it."
          : "Removed the guards. Any other hooks are as they were.",
      ),
  });
  const left =
    options.dryRun || options.global ? undefined : hookStatuses(resolve(machine)).find(({ fault }) => fault === null);
  if (left?.scripts)
    out.message({
      headline: "The global guards still run here.",
      remedies: [{ label: "Remove those too", command: "gitguard uninstall-hook --global" }],
    });
  else if (left) out.line(`A hook of your own still calls "gitguard hook ${left.name}". Remove that line to stop it.`);
  return code;
};
