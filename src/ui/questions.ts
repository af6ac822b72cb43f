import { interruption, interruptSignal } from "../sys/interrupt.ts";
import { clearProgress } from "./progress.ts";
import { hasColor } from "./style.ts";
import { isCapable, printable, write } from "./terminal.ts";

// Every question is drawn on stderr, so that it shows inside `$(…)`. Callers check `canAsk` first.
// Esc gives null, and Ctrl-C throws.

export interface Choice<T> {
  value: T;
  label: string;
  hint?: string;
}

type Clack = typeof import("@clack/prompts");
type Shared = { output: NodeJS.WriteStream; signal: AbortSignal; withGuide: false };

/** Runs a clack prompt. Clack and the Node modules below it are slow to load, so that waits until now. */
export async function withClack<T>(
  prompt: (clack: Clack, shared: Shared) => Promise<T>,
): Promise<Exclude<T, symbol> | null> {
  clearProgress();
  const [clack, { default: process }] = await Promise.all([import("@clack/prompts"), import("node:process")]);
  // Clack asks stdout whether to colour, and reports Esc and Ctrl-C alike.
  const forced = Deno.env.get("FORCE_COLOR");
  Deno.env.set("FORCE_COLOR", hasColor(Deno.stderr) ? "1" : "0");
  let pressedCtrlC = false;
  const watch = (character: string): void => void (pressedCtrlC ||= character === "\x03");
  process.stdin.on("keypress", watch);
  try {
    const answer = await prompt(clack, { output: process.stderr, signal: interruptSignal(), withGuide: false });
    if (pressedCtrlC || interruptSignal().aborted) throw interruption();
    return clack.isCancel(answer) ? null : answer as Exclude<T, symbol>;
  } finally {
    process.stdin.off("keypress", watch);
    if (forced === undefined) Deno.env.delete("FORCE_COLOR");
    else Deno.env.set("FORCE_COLOR", forced);
  }
}

/** A dumb terminal gets a plain line to answer on. */
async function askPlainly(question: string): Promise<string | null> {
  write(Deno.stderr, `${question} `);
  const buffer = new Uint8Array(4096);
  const aborted = new Promise<never>((_, reject) =>
    interruptSignal().addEventListener("abort", () => reject(interruption()))
  );
  const length = await Promise.race([Deno.stdin.read(buffer), aborted]);
  return length === null ? null : new TextDecoder().decode(buffer.subarray(0, length)).trim();
}

export async function confirm(question: string, usually: boolean): Promise<boolean> {
  const message = printable(question);
  if (isCapable(Deno.stderr)) {
    return await withClack((clack, shared) => clack.confirm({ ...shared, message, initialValue: usually })) ?? false;
  }
  const answer = await askPlainly(`${message} ${usually ? "[Y/n]" : "[y/N]"}`);
  return answer === "" ? usually : /^y/i.test(answer ?? "");
}

/** `proposal` is filled in, to be taken or edited. `fault` says what is wrong with an answer. */
export async function askText(
  question: string,
  proposal = "",
  fault?: (answer: string) => string | undefined,
): Promise<string | null> {
  const message = printable(question);
  if (!isCapable(Deno.stderr)) {
    const answer = await askPlainly(`${message}${proposal && ` [${printable(proposal)}]`}`);
    return answer === "" ? proposal : answer;
  }
  const validate = (answer = ""): string | undefined => fault?.(answer.trim());
  return (await withClack((clack, shared) => clack.text({ ...shared, message, initialValue: proposal, validate })))
    ?.trim() ?? null;
}

function listPlainly(question: string, choices: Choice<unknown>[]): void {
  const lines = choices.map(({ label, hint }, index) =>
    `  ${index + 1}. ${printable(label + (hint ? ` (${hint})` : ""))}\n`
  );
  write(Deno.stderr, `${printable(question)}\n${lines.join("")}`);
}

function optionsOf(choices: Choice<unknown>[]): { value: number; label: string; hint?: string }[] {
  return choices.map(({ label, hint }, value) => ({ value, label: printable(label), hint: hint && printable(hint) }));
}

/** One of `choices`; the first is the default, and typing narrows the list. */
export async function chooseOne<T>(question: string, choices: Choice<T>[]): Promise<T | null> {
  if (!isCapable(Deno.stderr)) {
    listPlainly(question, choices);
    const answer = await askPlainly("Number [1]:");
    return answer === null ? null : choices[Number(answer || 1) - 1]?.value ?? null;
  }
  const filter = (search: string, { label = "" }: { label?: string }): boolean =>
    label.toLowerCase().includes(search.toLowerCase());
  const index = await withClack((clack, shared) =>
    clack.autocomplete({ ...shared, message: printable(question), options: optionsOf(choices), maxItems: 8, filter })
  );
  return choices[index ?? -1]?.value ?? null;
}

/** Any of `choices`, which all start out chosen. */
export async function chooseMany<T>(question: string, choices: Choice<T>[]): Promise<T[] | null> {
  const all = choices.map((_, index) => index);
  let indexes: number[] | null | undefined;
  if (isCapable(Deno.stderr)) {
    const options = { message: printable(question), options: optionsOf(choices), initialValues: all, required: false };
    indexes = await withClack((clack, shared) => clack.multiselect({ ...shared, ...options }));
  } else {
    listPlainly(question, choices);
    const answer = await askPlainly("Numbers [all]:");
    indexes = answer === "" ? all : answer?.split(/[\s,]+/).map((number) => Number(number) - 1);
  }
  return indexes?.flatMap((index) =>
    choices.slice(index, index + 1).filter(() => index >= 0).map(({ value }) => value)
  ) ?? null;
}
