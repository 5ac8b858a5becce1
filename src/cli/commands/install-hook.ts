import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { resolve } from "#core/config/resolve.ts";
import { isJjRepository, JJ_RUNS_NO_HOOKS } from "#features/checks/clients/jj.ts";
import { warmUp } from "#features/hooks/cache.ts";
import { installHooks } from "#features/hooks/install.ts";
import { installGlobally } from "#features/hooks/install-global.ts";
import { keepLfsUploads } from "#features/hooks/keep-lfs.ts";
import { hookStatuses } from "#features/hooks/status.ts";
import { uninstallGlobally, uninstallHooks } from "#features/hooks/uninstall.ts";
import { defineCommand, SCOPE_FLAG, WRITE_FLAGS } from "../command.ts";
import type { Context, ExitCode } from "../context.ts";
import { closeChange, makeChange } from "../shared/change.ts";
import { launcher } from "../shared/launcher.ts";

async function installEverywhere(context: Context<{ shared?: boolean }>): Promise<ExitCode> {
  const outcome = await makeChange(context, {
    build: (plan) => installGlobally(plan, launcher(context.machine), context.options.shared),
    finishByHand: true,
  });
  return closeChange(context, outcome, {
    unchanged: `Already installed. ${outcome.result.headline}`,
    done: () => context.out.message(outcome.result),
  });
}

export const installHook = defineCommand({
  name: "install-hook",
  about: "guard pushes, new branches and commits",
  examples: ["install-hook", "install-hook --global"],
  flags: { ...SCOPE_FLAG, shared: { about: "edit hooks in the work tree, which your team may share" }, ...WRITE_FLAGS },
  async run(context) {
    const { out, machine, options } = context;
    if (options.global) return installEverywhere(context);
    const outcome = await makeChange(context, {
      build: (plan) => installHooks(plan, resolve(plan.machine), launcher(machine), options.shared),
    });
    const config = resolve(machine);
    if (!options.dryRun) warmUp(config);
    const { repository } = config;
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
    const aboutJj = isJjRepository(config) ? [{ headline: JJ_RUNS_NO_HOOKS }] : [];
    for (const note of [...outcome.result, ...aboutJj]) {
      out.line();
      out.message(note);
    }
    return code;
  },
});

export const uninstallHook = defineCommand({
  name: "uninstall-hook",
  about: "remove the guards, and restore the hooks as they were",
  examples: ["uninstall-hook"],
  flags: {
    global: { about: "remove what install-hook --global added", inTitle: true },
    shared: { about: "also remove lines that have been committed" },
    ...WRITE_FLAGS,
  },
  async run(context) {
    const { out, machine, options } = context;
    const outcome = await makeChange(context, {
      build(plan) {
        if (options.global) uninstallGlobally(plan);
        else uninstallHooks(plan, resolve(plan.machine), options.shared);
        return keepLfsUploads(plan);
      },
    });
    const whereInstalled = options.global ? "are installed globally" : "of this repository's own are installed";
    const code = closeChange(context, outcome, {
      unchanged: `No guards ${whereInstalled}. Nothing was changed.`,
      done: () =>
        out.line(
          options.global
            ? "Removed the global guards. Repositories with their own copy keep it, until you run: gitguard uninstall"
            : "Removed the guards. Any other hooks are as they were.",
        ),
    });
    if (outcome.written) for (const note of outcome.result) out.line(note);
    if (options.dryRun || options.global) return code;
    const left = hookStatuses(resolve(machine)).find(({ fault }) => fault === null);
    if (left?.scripts)
      out.message({
        headline: "The global guards still run here.",
        remedies: [remedy("Remove those too", "gitguard uninstall-hook --global")],
      });
    else if (left)
      out.line(`A hook of your own still calls "gitguard hook ${left.name}". Remove that line to stop it.`);
    return code;
  },
});
