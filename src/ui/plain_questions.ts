import { interruption, interruptSignal } from "../sys/interrupt.ts";
import type { Choice, Fault } from "./question_types.ts";
import { printable, write } from "./terminal.ts";

export async function confirm(question: string, usually: boolean): Promise<boolean> {
  const fault: Fault = (answer) => /^(y(es)?|no?|)$/i.test(answer) ? undefined : "Answer y or n.";
  const answer = await askLine(`${question} ${usually ? "[Y/n]" : "[y/N]"}`, fault);
  return answer === "" ? usually : /^y/i.test(answer ?? "");
}

export async function askText(question: string, proposal: string, fault: Fault): Promise<string | null> {
  const meant = (answer: string): string => !proposal ? answer : answer === "-" ? "" : answer || proposal;
  const line = proposal ? `${question} [${proposal}; - for nothing]` : question;
  const answer = await askLine(line, (answer) => fault(meant(answer)));
  return answer === null ? null : meant(answer);
}

export async function chooseOne<T>(question: string, choices: Choice<T>[]): Promise<T | null> {
  list(question, choices);
  const chosen = (answer: string): Choice<T> | undefined => choices[Number(answer || 1) - 1];
  const answer = await askLine("Number [1]:", (answer) => chosen(answer) ? undefined : outOfRange(choices));
  return answer === null ? null : chosen(answer)?.value ?? null;
}

export async function chooseMany<T>(question: string, choices: Choice<T>[]): Promise<T[] | null> {
  list(question, choices);
  const chosen = (answer: string): (Choice<T> | undefined)[] =>
    answer === "" ? choices : answer === "-" ? [] : answer.split(/[\s,]+/).map((word) => choices[Number(word) - 1]);
  const fault: Fault = (answer) => chosen(answer).includes(undefined) ? outOfRange(choices) : undefined;
  const answer = await askLine("Numbers [all; - for none]:", fault);
  return answer === null ? null : choices.filter((one) => chosen(answer).includes(one)).map(({ value }) => value);
}

function outOfRange(choices: unknown[]): string {
  return `The numbers go from 1 to ${choices.length}.`;
}

function list(question: string, choices: Choice<unknown>[]): void {
  const lines = choices.map(({ label, hint }, index) => `  ${index + 1}. ${label}${hint ? ` (${hint})` : ""}`);
  write(Deno.stderr, [question, ...lines].map((line) => `${printable(line)}\n`).join(""));
}

/** Asks until the answer has no fault. Null at the end of input. */
async function askLine(question: string, fault: Fault): Promise<string | null> {
  const buffer = new Uint8Array(4096);
  const aborted = new Promise<null>((resolve) => interruptSignal().addEventListener("abort", () => resolve(null)));
  while (true) {
    write(Deno.stderr, `${printable(question)} `);
    const length = await Promise.race([Deno.stdin.read(buffer), aborted]);
    if (length === null) {
      write(Deno.stderr, "\n");
      if (interruptSignal().aborted) throw interruption();
      return null;
    }
    const answer = new TextDecoder().decode(buffer.subarray(0, length)).trim();
    const problem = fault(answer);
    if (problem === undefined) return answer;
    write(Deno.stderr, `${printable(problem)}\n`);
  }
}
