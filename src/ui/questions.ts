import type { Choice, Fault } from "./question_types.ts";
import { isCapable } from "./terminal.ts";

// Every question is put on stderr, so that it shows inside `$(…)`. Callers check `canAsk` first.
// Backing out gives null, and Ctrl-C throws.

/** A dumb terminal gets plain lines to answer on. */
function asker(): Promise<typeof import("./plain_questions.ts")> {
  return isCapable(Deno.stderr) ? import("./drawn_questions.ts") : import("./plain_questions.ts");
}

/** Enter alone answers `usually`, and backing out answers no. */
export async function confirm(question: string, usually: boolean): Promise<boolean> {
  return await (await asker()).confirm(question, usually);
}

/** `proposal` is filled in, to be taken or edited. */
export async function askText(question: string, proposal = "", fault: Fault = () => undefined): Promise<string | null> {
  return await (await asker()).askText(question, proposal, fault);
}

/** One of `choices`; the first is the default, and typing narrows the list. */
export async function chooseOne<T>(question: string, choices: Choice<T>[]): Promise<T | null> {
  return await (await asker()).chooseOne(question, choices);
}

/** Any of `choices`, which all start out chosen. */
export async function chooseMany<T>(question: string, choices: Choice<T>[]): Promise<T[] | null> {
  return await (await asker()).chooseMany(question, choices);
}
