import type { Preview } from "../status/preview.ts";
import { type Input, runDialog } from "./dialog.ts";
import { withTilde } from "./format.ts";
import { Selection } from "./selection.ts";
import { painter } from "./style.ts";
import { drawLine, layOutTable, type Span } from "./table.ts";
import { terminalSize, write } from "./terminal.ts";
import { cut } from "./width.ts";
import { cellsOf, columnsFor, type Row } from "./worktree_table.ts";

export interface PickerSource {
  rows: Row[];
  /** Fills in the rows' statuses, and calls `changed` as they arrive. */
  watch(changed: () => void): void;
  preview(row: Row): Promise<Preview>;
}

const [ENTER_SCREEN, LEAVE_SCREEN] = ["\x1b[?1049h\x1b[?7l", "\x1b[?7h\x1b[?1049l"];
const FRAME_MS = 16;
const MOST_CHANGES = 5;
const paint = painter(Deno.stderr);

/** Lets the user pick a worktree on a screen of its own, and leaves the terminal as it was. Null on Esc. */
export async function pickWorktree(source: PickerSource): Promise<Row | null> {
  const selection = new Selection(
    source.rows,
    ({ name, branch }) => (branch ?? name) === name ? name : `${name} ${branch}`,
  );
  using screen = new Screen(source, selection);
  const outcome = await runDialog({
    onMove: (steps) => selection.move(steps),
    onKey: (_, text) => selection.filter(text),
    accepts: () => selection.current !== undefined,
    // The screen draws itself, since a dialog's own lines do not survive a resize at full height.
    draw: (input) => (screen.show(input), []),
  });
  return outcome === null ? null : selection.current ?? null;
}

class Screen implements Disposable {
  #query: Span[] = [];
  #previews = new Map<Row, Span[][]>();
  #isPreviewing = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  /** Changes that come in a burst share one frame. */
  #refresh = (): void => {
    if (!this.#closed) this.#timer ??= setTimeout(() => this.#draw(), FRAME_MS);
  };

  constructor(private readonly source: PickerSource, private readonly selection: Selection<Row>) {
    Deno.addSignalListener("SIGWINCH", this.#refresh);
    write(Deno.stderr, ENTER_SCREEN);
    source.watch(this.#refresh);
  }

  show({ spans }: Input): void {
    this.#query = spans;
    this.#refresh();
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    Deno.removeSignalListener("SIGWINCH", this.#refresh);
    write(Deno.stderr, LEAVE_SCREEN);
  }

  #draw(): void {
    this.#timer = undefined;
    const { columns, rows } = terminalSize();
    const line = (...spans: Span[]): string => drawLine(spans, columns, paint);
    const total = this.source.rows.length;
    const listHeight = Math.max(1, Math.min(total, rows < 12 ? rows - 3 : Math.floor((rows - 3) * 0.6)));
    const lines = [
      line(["Go to: ", "bold"], ...this.#query, [` ${this.selection.matches.length}/${total}`, "dim"]),
      ...this.#list(columns, listHeight),
      line(["─".repeat(columns), "dim"]),
      ...this.#preview(columns).map((spans) => line(...spans)),
    ].slice(0, rows - 1);
    const keys = line(["↑↓ move · enter go · esc cancel", "dim"]);
    write(Deno.stderr, `\x1b[H${lines.map((text) => `\x1b[2K${text}\r\n`).join("")}\x1b[J\x1b[${rows};1H${keys}\x1b[H`);
  }

  /** Laid out over all rows, so that the columns keep still while the user types. */
  #list(width: number, height: number): string[] {
    const { rows } = this.source;
    const cells = rows.map((row) => {
      const { name, state, sync, age } = cellsOf(row);
      const highlighted: Span[] = [["❯ ", "cyan"], [row.name, "cyan"], ...name.slice(-1)];
      return [row === this.selection.current ? highlighted : name, state, sync, age];
    });
    const { name, state, sync, age } = columnsFor(width);
    const [, ...drawn] = layOutTable([name, state, sync, age], cells, width, paint);
    const visible = this.selection.visible(height).map((row) => drawn[rows.indexOf(row)]);
    return Array.from({ length: height }, (_, index) => visible[index] ?? "");
  }

  #preview(width: number): Span[][] {
    const row = this.selection.current;
    if (!row) return [[["No worktree matches.", "dim"]]];
    // One at a time, so that holding an arrow down does not start git for every row that it passes.
    if (!this.#previews.has(row) && !this.#isPreviewing) {
      this.#isPreviewing = true;
      this.source.preview(row).then(describe, (): Span[][] => [[["  git cannot read this worktree.", "dim"]]])
        .then((lines) => {
          this.#previews.set(row, lines);
          this.#isPreviewing = false;
          this.#refresh();
        });
    }
    return [[[cut(withTilde(row.path), width, "start"), "bold"]], ...this.#previews.get(row) ?? []];
  }
}

function describe({ changes, commits }: Preview): Span[][] {
  const shown = changes.length > MOST_CHANGES ? changes.slice(0, MOST_CHANGES - 1) : changes;
  const more: Span[] = [[`  … and ${changes.length - shown.length} more`, "dim"]];
  return [
    ...shown.map(({ mark, file }): Span[] => [[`  ${mark} `, mark === "U" ? "red" : "yellow"], [file]]),
    ...shown === changes ? [] : [more],
    ...changes.length ? [[]] : [],
    ...commits.map(({ id, subject }): Span[] => [[`  ${id} `, "dim"], [subject]]),
  ];
}
