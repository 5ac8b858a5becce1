import { remedy } from "#core/base/remedy.ts";
import { listed } from "#core/base/text.ts";
import type { Resolution } from "#core/config/model.ts";
import { resolve } from "#core/config/resolve.ts";
import { installCommands, installHooks } from "#features/hooks/install.ts";
import { installGlobally, outdatedTemplateScript } from "#features/hooks/install-global.ts";
import type { HookStatus } from "#features/hooks/status.ts";
import { gitConfigFor } from "../config/setting.ts";
import { correctedLine, type Finding, finding, type Repair } from "../finding.ts";
import type { MachineSubject, RepositorySubject } from "../subject.ts";

/** A repair is offered only where it needs no flag that the user has to give themselves. */
function withInstallation(config: Resolution, base: Finding, title: string, onlyScripts: boolean): Finding {
  const commands = onlyScripts ? ["gitguard install-hook"] : installCommands(config);
  const needsFlag = commands.some((command) => command.includes("--"));
  const apply: Repair["apply"] = (plan, launcher) => {
    const asPlanned = resolve({ ...config.machine, fs: plan.machine.fs });
    installHooks(plan, asPlanned, launcher);
  };
  return {
    ...base,
    fix: remedy("Run", ...commands),
    repair: needsFlag ? undefined : { title, certain: true, apply },
  };
}

function switchOn(config: Resolution, at: HookStatus["at"]): Finding["fix"] {
  const entry = config.entries.find((candidate) => candidate === at);
  if (!entry?.file) return correctedLine("enabled = true");
  return remedy("Switch it on", [...gitConfigFor(config, entry), entry.key, "true"]);
}

/** Returns one finding for each cause, which names the hooks that it stops. */
export function hookFaults({ config, hooks }: Pick<RepositorySubject, "config" | "hooks">): Finding[] {
  // Nobody commits or checks out in a bare repository, so it is not expected to have guards.
  const statuses = hooks.filter(({ fault }) => fault !== "missing" || config.repository?.workTree);
  const causes = new Map(statuses.toReversed().map((status) => [`${status.fault} ${status.cause}`, status]));
  return [...causes.values()].reverse().flatMap(({ fault, cause, at, scripts }): Finding[] => {
    if (fault === null) return [];
    const names = statuses.filter((other) => other.fault === fault && other.cause === cause).map(({ name }) => name);
    const [guards, are] =
      names.length > 1 ? [`The ${listed(names)} guards`, "are"] : [`The ${listed(names)} guard`, "is"];
    const effect = fault === "node-missing" || fault === "script-missing" ? "may not run" : "will not run";
    const message = fault === "missing" ? `${guards} ${are} not installed.` : `${guards} ${effect}: ${cause}.`;
    if (fault === "disabled") return [finding("hook-disabled", "warning", at, message, switchOn(config, at))];
    return [
      withInstallation(
        config,
        finding(`hook-${fault}`, "warning", at, message),
        "Install the guards",
        scripts !== null,
      ),
    ];
  });
}

export function hookOutdated({ config, hooks }: RepositorySubject): Finding[] {
  const file = hooks.find(({ fault, outdated }) => fault === null && outdated)?.outdated;
  const message = "The guards were installed by another release of gitguard. They run, but without its fixes.";
  return file
    ? [withInstallation(config, finding("hook-outdated", "warning", { file }, message), "Refresh the guards", true)]
    : [];
}

export function templateOutdated({ config }: MachineSubject): Finding[] {
  const file = outdatedTemplateScript(config);
  if (!file) return [];
  const message = "New clones get the guards of another release of gitguard, without its fixes.";
  const apply: Repair["apply"] = (plan, launcher) => void installGlobally(plan, launcher);
  const base = finding("hook-outdated", "warning", { file }, message, remedy("Run", "gitguard install-hook --global"));
  return [
    {
      ...base,
      repair: {
        title: 'Refresh the guards of new clones ("gitguard setup" does the existing ones)',
        certain: true,
        apply,
      },
    },
  ];
}
