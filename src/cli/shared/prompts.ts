import { isatty } from "node:tty";
import { Failure } from "#core/base/failure.ts";
import { isPrintable } from "#core/base/text.ts";
import { readPremises } from "#core/changes/premises.ts";
import type { Context } from "../context.ts";

type Prompts = typeof import("@inquirer/prompts");

/** Stands in for `import()`, which code from V8's cache cannot call. `loadBundle` provides it. */
declare function importPackage(name: "@inquirer/prompts"): Promise<Prompts>;

/** Tells whether another program, such as ssh, may ask the user for a passphrase. */
export function canPrompt({ out }: Context): boolean {
  return !out.json && out.stderr.isTerminal && isatty(0);
}

/** Tells whether gitguard itself may ask the user a question. */
export function canAsk({ out, options }: Context): boolean {
  return !options.yes && !out.json && out.stdout.isTerminal && isatty(0);
}

interface Question {
  message: string;
  choices?: { name: string }[];
}

/** Room for Inquirer's own marks around a text, such as "? " and " (Y/n)". It would break a long line in mid-word. */
const MARGIN = 9;

/** Inquirer prints for itself, so every text that it is given is made safe, and wrapped, here. */
async function ask<Q extends Question, T>(
  context: Context,
  question: Q,
  prompt: (prompts: Prompts, safe: Q) => Promise<T>,
): Promise<T> {
  const { out, machine } = context;
  context.askedUnder ??= readPremises(machine);
  const choices = question.choices?.map((choice) => ({ ...choice, name: out.wrapped(choice.name, MARGIN) }));
  const safe = { ...question, message: out.wrapped(question.message, MARGIN), choices };
  out.flush();
  try {
    return await prompt(await importPackage("@inquirer/prompts"), safe);
  } catch (error) {
    if (error instanceof Error && error.name === "ExitPromptError")
      throw new Failure("usage", "cancelled. Nothing was changed.");
    throw error;
  }
}

/** `check` throws a Failure for an answer that will not do, and the question is asked again. */
export function askText(
  context: Context,
  message: string,
  check: (answer: string) => void,
  suggestion?: string,
): Promise<string> {
  const validate = (answer: string): true | string => {
    try {
      check(answer.trim());
      return true;
    } catch (error) {
      if (error instanceof Failure) return context.out.safe(error.message);
      throw error;
    }
  };
  // A suggestion is also the answer, so it cannot be escaped.
  const question = { message, default: isPrintable(suggestion ?? "") ? suggestion : undefined, validate };
  return ask(context, question, async ({ input }, safe) => (await input(safe)).trim());
}

export function askYesNo(context: Context, message: string, suggestion = true): Promise<boolean> {
  return ask(context, { message, default: suggestion }, ({ confirm }, safe) => confirm(safe));
}

export function askWhich(
  context: Context,
  message: string,
  items: { title: string; certain: boolean }[],
): Promise<string[]> {
  const choices = items.map(({ title, certain }) => ({ name: title, value: title, checked: certain }));
  const theme = { style: { renderSelectedChoices: (chosen: unknown[]) => `${chosen.length} chosen` } };
  return ask(context, { message, choices, pageSize: 15, theme }, ({ checkbox }, safe) => checkbox(safe));
}

/** Returns only if the user agrees, on a terminal or with --yes. */
export async function requireConsent(context: Context, question: string): Promise<void> {
  if (context.options.yes) return;
  if (!canAsk(context))
    throw new Failure("usage", "nothing was changed: there is no terminal to ask on. Add --yes to go ahead.", {
      details: [`The question was: ${question}`],
    });
  if (!(await askYesNo(context, question))) throw new Failure("usage", "cancelled. Nothing was changed.");
}

export function askChoice<T extends string>(
  context: Context,
  message: string,
  choices: Record<T, string>,
  suggestion: NoInfer<T>,
): Promise<T> {
  const options = Object.entries<string>(choices).map(([value, name]) => ({ value: value as T, name }));
  return ask(context, { message, choices: options, default: suggestion }, ({ select }, safe) => select(safe));
}
