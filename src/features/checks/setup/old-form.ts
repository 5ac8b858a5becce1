import { remedy } from "#core/base/remedy.ts";
import { listed } from "#core/base/text.ts";
import { editMachineFile } from "#core/changes/machine-file.ts";
import type { Plan } from "#core/changes/plan.ts";
import { setValue } from "#core/config/edit.ts";
import { resolveGlobal } from "#core/config/resolve.ts";
import { straySettings, TEMPLATE_KEY } from "#features/hooks/install-global.ts";
import { removeSettings } from "#features/hooks/uninstall.ts";
import { withCheckedReach } from "#model/profiles/rules/reach.ts";
import { migrateProfiles, oldFormsOfProfiles } from "#model/profiles/stored/migrate.ts";
import { listProfiles } from "#model/profiles/stored/store.ts";
import { type Finding, finding } from "../finding.ts";
import type { MachineSubject } from "../subject.ts";

function moveGuardSettings(plan: Plan): void {
  const stray = straySettings(resolveGlobal(plan.machine));
  removeSettings(plan, stray);
  for (const { key, value } of stray) {
    const spelt = key === TEMPLATE_KEY.toLowerCase() ? TEMPLATE_KEY : key;
    editMachineFile(plan, (text) => setValue(text, spelt, value ?? ""));
  }
}

function migrate(plan: Plan): void {
  const rules = listProfiles(resolveGlobal(plan.machine)).flatMap((profile) => profile.rules);
  withCheckedReach(plan, { files: [], rules }, () => {
    moveGuardSettings(plan);
    migrateProfiles(plan);
  });
}

/** The old form still works, so the finding is a note, and does not change `doctor`'s exit code. */
export function setupOutdated({ config }: MachineSubject): Finding[] {
  const hasStraySettings = straySettings(config).length > 0;
  const forms = [
    ...oldFormsOfProfiles(config),
    ...(hasStraySettings ? ["this machine's guards in your global config"] : []),
  ];
  if (forms.length === 0) return [];
  const message = `An earlier release left ${listed(forms)}. That works here, but may fail on another machine, or ignore your later edits.`;
  const fix = remedy("Move to the new form, changing no email or key", "gitguard doctor --fix");
  const repair = { title: "Move the set-up of an earlier release to the new form", certain: true, apply: migrate };
  return [{ ...finding("setup-outdated", "info", null, message, fix), repair }];
}
