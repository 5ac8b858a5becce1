import { type Remedy, remedy } from "#core/base/remedy.ts";
import type { Entry, Resolution } from "#core/config/model.ts";
import { gitsWords } from "#features/checks/config/blame.ts";
import { ACCEPTED_VALUE, correctOrRemove, describeSetting } from "#features/checks/config/setting.ts";
import type { Correction, Cure, Finding } from "#features/checks/finding.ts";
import { cureOfNeed } from "#features/checks/needs/cures.ts";
import { unmetNeeds } from "#features/checks/needs/needs.ts";
import type { Attempt, Stage } from "./stage.ts";

export interface Step {
  name: "commit" | "sign" | "push";
  remote: string | null;
  result: "ok" | "failed" | "not-tried";
  /** What came of the step, or why it failed, or why it was not tried. */
  summary: string;
  at: Pick<Entry, "file" | "line"> | null;
  /** Git's words, a line each. */
  said: string[];
  /** What to do, where no command can do it. */
  advice: string[];
  /** A line to write. It comes before the commands. */
  correction: Correction | null;
  remedies: Remedy[];
}

export type StepOutcome = Omit<Step, "name" | "remote">;

const NOTHING_MORE = { at: null, said: [], advice: [], correction: null, remedies: [] };

export const passed = (summary: string): StepOutcome => ({ ...NOTHING_MORE, result: "ok", summary });
export const notTried = (summary: string, said: string[] = []): StepOutcome => ({
  ...NOTHING_MORE,
  result: "not-tried",
  summary,
  said,
});
export const failed = (summary: string, more: Partial<StepOutcome> = {}): StepOutcome => ({
  ...NOTHING_MORE,
  result: "failed",
  summary,
  ...more,
});

export function cured({ fix, alternatives = [] }: Cure): Pick<StepOutcome, "correction" | "remedies"> {
  if (fix && "commands" in fix) return { correction: null, remedies: [fix, ...alternatives] };
  return { correction: fix, remedies: alternatives };
}

/** Turns a finding into a failed step, for a failure that was seen without trying. */
export function failedBy(item: Finding, output: string | null = null): StepOutcome {
  const { message, file, line } = item;
  return failed(message.replace(/\.? Git said: .*/s, ""), {
    at: { file, line },
    said: gitsWords(output ?? ""),
    ...cured(item),
  });
}

export function wordsOf(stage: Stage, { stderr, timedOut }: Attempt): string[] {
  const limit = timedOut ? [`(nothing more in ${stage.seconds} seconds, so it was stopped)`] : [];
  const said = gitsWords(stderr.replaceAll(stage.folder, "<scratch>"));
  return [...said.filter((line) => !line.includes("<scratch>/askpass")), ...limit];
}

export function settingFailed(config: Resolution, entry: Entry, said: string[] = []): StepOutcome {
  const unmet = unmetNeeds(config).find(({ source }) => source === entry);
  const cure = unmet ? cureOfNeed(config, unmet) : correctOrRemove(config, entry, ACCEPTED_VALUE);
  return failed(describeSetting(entry), { at: entry, said, ...cured(cure) });
}

export function variableFailed(name: string, said: string[] = []): StepOutcome {
  return failed(`the variable ${name}`, { said, remedies: [remedy("Clear it", ["unset", name])] });
}

export function causeUnknown(said: string[] = []): StepOutcome {
  return failed("the cause is not known", {
    said,
    advice: ["No setting was shown to be at fault. Go by Git's words."],
  });
}
