import { tilde } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { includeMachineFile, isMachineFile, machineFile, machineInclude } from "#core/changes/machine-file.ts";
import { mayEdit } from "#core/changes/read-only.ts";
import { globalFileToWrite } from "#core/config/layers.ts";
import { guardsNewClones, installGlobally, overriddenTemplate, TEMPLATE_KEY } from "#features/hooks/install-global.ts";
import { profileAt } from "#model/profiles/stored/store.ts";
import { type Finding, finding, type Repair } from "../finding.ts";
import { profileNotHere } from "../includes/file-missing.ts";
import type { MachineSubject } from "../subject.ts";

const guardNewClones: Repair["apply"] = (plan, launcher) => void installGlobally(plan, launcher);

/** The global config came from another machine, or has lost its include of this one's file. */
export function machineSettings({ config }: MachineSubject): Finding[] {
  const { machine } = config;
  if (!machine.home) return [];
  const file = machineFile(machine);
  const isHere = machine.fs.stat(file).kind === "file";
  if (isHere && !machineInclude(config)) {
    const shown = tilde(machine, file);
    const message = "Your global config does not include gitguard's settings for this machine, so Git ignores them.";
    const base = finding("machine-settings", "warning", { file }, message, {
      label: "Add, under [include]",
      text: `path = ${shown}`,
    });
    const repair = { title: `Include ${shown}`, certain: true, apply: includeMachineFile };
    return [mayEdit(machine, globalFileToWrite(machine)) ? { ...base, repair } : base];
  }
  const fromElsewhere = config.includes.find(({ path, missing }) => missing && isMachineFile(path));
  if (isHere || !fromElsewhere || guardsNewClones(config)) return [];
  const message =
    "gitguard was set up on another machine, but not on this one, so new clones get no guards. Keep this line: the other machine needs it.";
  return [finding("machine-settings", "info", fromElsewhere, message, remedy("Set up this one", "gitguard setup"))];
}

/** In a repository, a missing file is reported where its rule applies. Outside one, no rule does. */
export function profilesNotHere({ config: { machine, includes, repository } }: MachineSubject): Finding[] {
  const absent = repository ? [] : includes.filter(({ path }) => machine.fs.stat(path).kind === "missing");
  const firstOfEach = new Map(absent.toReversed().map((include) => [profileAt(machine, include.path), include]));
  return [...firstOfEach].reverse().flatMap(([name, include]) => (name ? profileNotHere(name, include) : []));
}

export function templateOverridden({ config }: MachineSubject): Finding[] {
  const entry = overriddenTemplate(config);
  if (!entry) return [];
  const message = `This ${TEMPLATE_KEY} has no effect, because gitguard's own template is set later.`;
  const fix = remedy("Put the guards into your template instead", "gitguard install-hook --global");
  const repair = { title: "Put the guards into your own template", certain: true, apply: guardNewClones };
  return [{ ...finding("machine-settings", "warning", entry, message, fix), repair }];
}
