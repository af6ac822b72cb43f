import { Prompt } from "@clack/core";
import fuzzysort from "fuzzysort";
import type { Preview } from "../worktree/status/preview.ts";
import { chooseOne, withClack } from "./questions.ts";
import { painter } from "./style.ts";
import { drawCell, layOutTable, type Span } from "./table.ts";
import { isCapable, printable, terminalSize, write } from "./terminal.ts";
import { withTilde } from "./text.ts";
import { cellsOf, COLUMNS, type Row } from "./worktree_table.ts";

export interface PickerSource {
  rows: Row[];
  /** Fills in the rows' statuses, and calls `changed` as they arrive. */
  watch(changed: () => void): void;
  preview(row: Row): Promise<Preview>;
}

const [ENTER_SCREEN, LEAVE_SCREEN] = ["\x1b[?1049h\x1b[?7l", "\x1b[?7h\x1b[?1049l\x1b[?25h"];

/** Lets the user pick a worktree on a screen of its own, and leaves the terminal as it was. Null on Esc. */
export async function pickWorktree(source: PickerSource): Promise<Row | null> {
  if (!isCapable(Deno.stderr)) {
    return await chooseOne("Which worktree?", source.rows.map((row) => ({ value: row, label: row.name })));
  }
  const picker = new Picker(source);
  const draw = (): void => picker.draw();
  Deno.addSignalListener("SIGWINCH", draw);
  write(Deno.stderr, ENTER_SCREEN);
  try {
    return await withClack((_, shared) => picker.run(shared)) ?? null;
  } finally {
    picker.close();
    Deno.removeSignalListener("SIGWINCH", draw);
    write(Deno.stderr, LEAVE_SCREEN);
  }
}

class Picker {
  #query = "";
  #matches: Row[];
  #selected = 0;
  #firstShown = 0;
  #previews = new Map<Row, Preview | null>();
  #closed = false;

  constructor(private readonly source: PickerSource) {
    this.#matches = source.rows;
  }

  /** Clack reads the keys and edits the line; the drawing is done here, since its own does not survive a resize. */
  async run(streams: { output: NodeJS.WriteStream; signal: AbortSignal }): Promise<Row | symbol | undefined> {
    const prompt = new Prompt<string>({
      ...streams,
      render: () => "",
      validate: () => this.#matches.length ? undefined : "no match",
    });
    prompt.on("userInput", (query) => this.#filter(query.replaceAll("\t", "")));
    prompt.on("key", (_, { name, ctrl, shift }) => {
      const down = { down: 1, up: -1, tab: shift ? -1 : 1, n: ctrl ? 1 : 0, p: ctrl ? -1 : 0 }[name ?? ""] ?? 0;
      this.#selected = (this.#selected + down + this.#matches.length) % (this.#matches.length || 1);
      this.draw();
    });
    const answer = prompt.prompt();
    this.draw();
    this.source.watch(() => this.draw());
    const outcome = await answer;
    return typeof outcome === "symbol" ? outcome : this.#matches[this.#selected];
  }

  close(): void {
    this.#closed = true;
  }

  #filter(query: string): void {
    if (query === this.#query) return;
    const { rows } = this.source;
    this.#query = query;
    this.#matches = query.trim()
      ? fuzzysort.go(query, rows, { keys: ["name", "branch"], threshold: 0, limit: rows.length }).map(({ obj }) => obj)
      : rows;
    this.#selected = 0;
  }

  draw(): void {
    if (this.#closed) return;
    const { columns, rows } = terminalSize();
    const paint = painter(Deno.stderr);
    const line = (...spans: Span[]): string =>
      drawCell(spans.map(([text, style]) => [printable(text), style]), columns, "end", paint).trimEnd();
    const listHeight = Math.max(
      1,
      Math.min(this.source.rows.length, rows < 12 ? rows - 3 : Math.floor((rows - 4) * 0.6)),
    );
    const lines = [
      line(["Go to: ", "bold"], [this.#query], ["▏", "cyan"], [
        ` ${this.#matches.length}/${this.source.rows.length}`,
        "dim",
      ]),
      ...this.#list(columns, listHeight),
      line(["─".repeat(columns), "dim"]),
      ...this.#preview().map((spans) => line(...spans)),
    ].slice(0, rows - 1);
    const keys = line(["↑↓ move · enter go · esc cancel", "dim"]);
    write(Deno.stderr, `\x1b[H${lines.map((text) => `\x1b[2K${text}\r\n`).join("")}\x1b[J\x1b[${rows};1H${keys}\x1b[H`);
  }

  /** Laid out over all rows, so that the columns keep still while the user types. */
  #list(width: number, height: number): string[] {
    const { rows } = this.source;
    const cells = rows.map((row) => {
      const { name, branch, state, sync, age } = cellsOf(row);
      const isSelected = row === this.#matches[this.#selected];
      return [isSelected ? [["❯ ", "cyan"], [row.name, "cyan"]] satisfies Span[] : name, branch, state, sync, age];
    });
    const [, ...drawn] = layOutTable(Object.values(COLUMNS).slice(0, -1), cells, width, painter(Deno.stderr));
    this.#firstShown = Math.min(Math.max(this.#firstShown, this.#selected - height + 1), this.#selected);
    const visible = this.#matches.slice(this.#firstShown, this.#firstShown + height).map((row) =>
      drawn[rows.indexOf(row)] ?? ""
    );
    return Array.from({ length: height }, (_, index) => visible[index] ?? "");
  }

  #preview(): Span[][] {
    const row = this.#matches[this.#selected];
    if (!row) return [[["No worktree matches.", "dim"]]];
    if (!this.#previews.has(row)) {
      this.#previews.set(row, null);
      this.source.preview(row).then((preview) => (this.#previews.set(row, preview), this.draw()), () => {});
    }
    const { changes = [], commits = [] } = this.#previews.get(row) ?? {};
    const shown = changes.slice(0, changes.length > 6 ? 5 : 6).map((
      { mark, file },
    ): Span[] => [[`  ${mark} `, "yellow"], [file]]);
    return [
      [[withTilde(row.path), "bold"]],
      ...shown,
      ...changes.length > shown.length ? [[[`  and ${changes.length - shown.length} more`, "dim"] satisfies Span]] : [],
      ...commits.map(({ id, subject }): Span[] => [[`  ${id} `, "dim"], [subject]]),
    ];
  }
}
