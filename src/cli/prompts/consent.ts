// The questions that commands ask, built on the dialogs of `src/ui/`. A script must never hang on one, so without a
// terminal a command takes a default, or fails with a hint that names the flag that answers. This file has those checks
// and the yes-or-no question that guards a change.

import { GwError } from "../../sys/errors.ts";
import { chooseMany, confirm } from "../../ui/questions.ts";
import { canAsk, display } from "../../ui/terminal.ts";

export function declined(): GwError {
  return new GwError("declined", "Cancelled.", "Nothing was changed.");
}

/** The answer to a question that may have been backed out of. */
export function answered<T>(answer: T | null): T {
  if (answer === null) throw declined();
  return answer;
}

/** @throws without a terminal, with `hint`, which names the flag or argument that answers. */
export function requireTerminal(hint: string): void {
  const why = display.interactive ? "there is no terminal to ask on" : "`--no-interactive` rules out asking";
  if (!canAsk()) throw new GwError("needs-answer", `This needs an answer, and ${why}.`, hint);
}

/** Guards a change. `--yes` answers for the user. */
export async function requireConsent(
  question: string,
  { yes }: { yes?: boolean },
): Promise<void> {
  if (yes) return;
  requireTerminal("Nothing was changed. Add `--yes` to go ahead.");
  if (!await confirm(question, false)) throw declined();
}

/** For `--interactive`: lets the user narrow `items` down. `describe` gives an item's label and hint. */
export async function narrowDown<T>(
  question: string,
  items: T[],
  describe: (item: T) => { label: string; hint: string },
): Promise<T[]> {
  if (!items.length) return items;
  requireTerminal("Leave out `--interactive`, and add `--yes`.");
  return answered(await chooseMany(question, items.map((value) => ({ value, ...describe(value) }))));
}
