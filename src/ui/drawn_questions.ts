import { listSome } from "../sys/words.ts";
import { type Input, runDialog } from "./dialog.ts";
import type { Choice, Fault } from "./question_types.ts";
import { Selection } from "./selection.ts";
import { painter } from "./style.ts";
import { drawLine, layOutTable, type Span } from "./table.ts";
import { printable, terminalSize } from "./terminal.ts";
import { widthOf } from "./width.ts";
import { wrap } from "./wrap.ts";

const MOST_ROWS = 10;
const paint = painter(Deno.stderr);

export async function confirm(question: string, usually: boolean): Promise<boolean> {
  const isAnswer = (text: string): boolean => /^(y|ye|yes|n|no)$/i.test(text.trim());
  const agrees = (text: string): boolean => text.trim() ? /^ *y/i.test(text) : usually;
  const keys: Span = [usually ? "[Y/n] " : "[y/N] ", "dim"];
  const answer = await runDialog({
    onKey: (_, text) => isAnswer(text),
    accepts: (text) => !text.trim() || isAnswer(text),
    draw(input) {
      const below = input.state === "refused" ? [paint("red", "  Answer y or n.")] : [];
      return frame(question, input, agrees(input.text) ? "yes" : "no", [keys, ...input.spans], below);
    },
  });
  return answer !== null && agrees(answer);
}

export async function askText(question: string, proposal: string, fault: Fault): Promise<string | null> {
  const answer = await runDialog({
    proposal,
    accepts: (text) => fault(text.trim()) === undefined,
    draw(input) {
      const problem = input.state === "refused" && fault(input.text.trim());
      const below = problem ? wrap(`  ${printable(problem)}`, terminalSize().columns, 2, widthOf) : [];
      return frame(question, input, input.text, input.spans, below.map((line) => paint("red", line)));
    },
  });
  return answer?.trim() ?? null;
}

export async function chooseOne<T>(question: string, choices: Choice<T>[]): Promise<T | null> {
  const selection = new Selection(choices, ({ label }) => label);
  const outcome = await runDialog({
    onMove: (steps) => selection.move(steps),
    onKey: (_, text) => selection.filter(text),
    accepts: () => selection.current !== undefined,
    draw: (input) =>
      frame(question, input, selection.current?.label ?? "", input.spans, list(selection, () => [], "type to filter")),
  });
  return outcome === null ? null : selection.current?.value ?? null;
}

export async function chooseMany<T>(question: string, choices: Choice<T>[]): Promise<T[] | null> {
  const selection = new Selection(choices, ({ label }) => label);
  let chosen = choices;
  const box = (choice: Choice<T>): Span[] => [chosen.includes(choice) ? ["[x] ", "green"] : ["[ ] ", "dim"]];
  const outcome = await runDialog({
    onMove: (steps) => selection.move(steps),
    onKey(character) {
      if (character === "a") chosen = chosen.length < choices.length ? choices : [];
      if (character === " ") chosen = choices.filter((one) => chosen.includes(one) !== (one === selection.current));
    },
    draw(input) {
      const answer = listSome(chosen.map(({ label }) => label), 3) || "none";
      const tally: Span = [`${chosen.length} of ${choices.length}`, "dim"];
      return frame(question, input, answer, [tally], list(selection, box, "space toggle · a all/none"));
    },
  });
  return outcome === null ? null : chosen.map(({ value }) => value);
}

/**
 * The lines of a question. While it is open, `beside` follows it and `below` is under it. Once it has ended, it is a
 * single line with the answer.
 */
function frame(question: string, { state }: Input, answer: string, beside: Span[], below: string[] = []): string[] {
  const line = (...spans: Span[]): string => spans.map(([text, style]) => paint(style, printable(text))).join("");
  if (state === "cancelled") return [line([`? ${question}`, "dim"])];
  if (state === "answered") return [line(["? ", "dim"], [`${question} `], [answer, "cyan"])];
  return [line(["? ", "cyan"], [question, "bold"], [" "], ...beside), ...below];
}

function list<T>(selection: Selection<Choice<T>>, mark: (choice: Choice<T>) => Span[], keys: string): string[] {
  const { columns, rows } = terminalSize();
  const { matches, current } = selection;
  const cells = (choice: Choice<T>): Span[][] => [
    [[choice === current ? "❯ " : "  ", "cyan"], ...mark(choice), [choice.label, choice === current ? "cyan" : null]],
    [[choice.hint ?? "", "dim"]],
  ];
  const visible = selection.visible(Math.max(1, Math.min(MOST_ROWS, rows - 5)));
  const layout = [{ title: "", least: columns / 2, rank: 0 }, { title: "", least: 12, rank: 1, cutAt: "end" as const }];
  const [, ...drawn] = layOutTable(layout, visible.map(cells), columns, paint);
  const hidden = matches.length - visible.length;
  const allKeys = `↑↓ move · ${keys} · enter accept · esc cancel`;
  const footer = [
    ...matches.length ? hidden ? [`… and ${hidden} more`] : [] : ["Nothing matches."],
    widthOf(allKeys) + 2 <= columns ? allKeys : keys,
  ];
  return [...drawn, ...footer.map((text) => drawLine([[`  ${text}`, "dim"]], columns, paint))];
}
