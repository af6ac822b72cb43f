import { type Paint, painter, type Style } from "./style.ts";
import { printable, terminalSize } from "./terminal.ts";
import { cut, widthOf } from "./width.ts";

/**
 * A piece of text in one style, which may link to `url`. A cell is a list of spans. If the cell is too narrow, spans at
 * its end that are marked `extra` are left out before any text is cut.
 */
export type Span = [text: string, style?: Style | null, extra?: boolean, url?: string];

export interface Column {
  title: string;
  /** The column is not cut narrower than this as long as another column could be left out instead. */
  least: number;
  /** Columns get spare room in this order, and are left out in the opposite one. Rank 0 always stays. */
  rank: number;
  cutAt?: "start" | "middle" | "end";
  /** The column is left out before any column of an earlier rank is cut. */
  yields?: boolean;
}

const GAP = "  ";

/** Lays rows out within `width`. The first line holds the titles. A column with nothing in it is left out. */
export function layOutTable(columns: Column[], rows: Span[][][], width: number, paint: Paint): string[] {
  const table = [columns.map(({ title }): Span[] => [[title, "dim"]]), ...rows]
    .map((row) => row.map(harmless));
  const shown = columns.map((column, index) => {
    const natural = table.reduce((widest, row) => Math.max(widest, cellWidth(row[index])), 0);
    return { ...column, index, natural, width: Math.min(natural, Math.floor(column.least)) };
  }).filter(({ index }) => table.slice(1).some((row) => cellWidth(row[index]))).sort((a, b) => a.rank - b.rank);

  const spare = (): number => width + GAP.length - shown.reduce((sum, column) => sum + column.width + GAP.length, 0);
  const lacking = (): number => shown.slice(0, -1).reduce((sum, column) => sum + column.natural - column.width, 0);
  while (shown.at(-1)?.rank && spare() < (shown.at(-1)?.yields ? lacking() : 0)) shown.pop();
  while (spare() < 0 && shown.some((column) => column.width > 1)) {
    shown.reduce((a, b) => b.width > a.width ? b : a).width--;
  }
  for (const rank of new Set(shown.map((column) => column.rank))) {
    const wanting = () => shown.filter((column) => column.rank === rank && column.width < column.natural);
    while (spare() > 0 && wanting().length) wanting().reduce((a, b) => b.width < a.width ? b : a).width++;
  }
  shown.sort((a, b) => a.index - b.index);
  return table.map((row) =>
    shown.map(({ index, width, cutAt }) => drawCell(row[index] ?? [], width, cutAt, paint)).join(GAP).trimEnd()
  );
}

/** One line of at most `width` columns. */
export function drawLine(spans: Span[], width: number, paint: Paint): string {
  return drawCell(harmless(spans), width, "end", paint).trimEnd();
}

function harmless(cell: Span[]): Span[] {
  return cell.map(([text, ...rest]) => [printable(text), ...rest]);
}

function cellWidth(cell: Span[] = []): number {
  return cell.reduce((sum, [text]) => sum + widthOf(text), 0);
}

function drawCell(cell: Span[], width: number, cutAt: Column["cutAt"], paint: Paint): string {
  let spans = cell;
  for (let kept = cell.length - 1; cellWidth(spans) > width && cell[kept]?.[2]; kept--) {
    const shorter = cell.slice(0, kept);
    const marked: Span[] = [...shorter, [", …", "dim"]];
    spans = cellWidth(marked) > width && !cell[kept - 1]?.[2] ? shorter : marked;
  }
  let room = width;
  let drawn = "";
  for (const [text, style, , url] of spans) {
    const fitted = cut(text, room, cutAt);
    drawn += paint(style, fitted, url);
    room -= widthOf(fitted);
    if (fitted !== text) break;
  }
  return drawn + " ".repeat(room);
}

/** A whole table as text for stdout. It is fitted to a terminal, and never cut for a pipe. */
export function tableForStdout(columns: Column[], rows: Span[][][]): string {
  const width = Deno.stdout.isTerminal() ? terminalSize().columns : 10_000;
  return `${layOutTable(columns, rows, width, painter(Deno.stdout)).join("\n")}\n`;
}
