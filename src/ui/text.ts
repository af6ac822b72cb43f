import stringWidth from "fast-string-width";
import { homeFolder, isWithin } from "../sys/path.ts";

/** The columns that `text` takes in a terminal. */
export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function pad(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

let segmenter: Intl.Segmenter | undefined;

/** Shortens `text` to `width` columns with an ellipsis. A path that loses its start loses whole folders. */
export function cut(text: string, width: number, where: "start" | "middle" | "end" = "middle"): string {
  if (widthOf(text) <= width) return text;
  if (width < 1) return "";
  const letters = [...(segmenter ??= new Intl.Segmenter()).segment(text)].map(({ segment }) => segment);
  const fitting = (from: string[], room: number): string[] => from.filter((letter) => (room -= widthOf(letter)) >= 0);
  const head = fitting(letters, { start: 0, middle: Math.floor((width - 1) / 2), end: width - 1 }[where]).join("");
  const tail = where === "end" ? [] : fitting(letters.reverse(), width - 1 - widthOf(head)).reverse();
  return `${head}…${tail.slice(where === "start" ? Math.max(0, tail.indexOf("/")) : 0).join("")}`;
}

/**
 * Breaks `line` at spaces so that it fits `width`. A command in backticks stays whole, to be pasted. Further lines
 * start under the second column of a line that has columns, and otherwise a little further in than the first.
 */
export function wrap(line: string, width: number, indent = line.search(/\S|$/) + 2): string[] {
  if (widthOf(line) <= width) return [line];
  const firstColumn = line.match(/^ *\S[^`]*?  +/)?.[0] ?? "";
  if (widthOf(firstColumn) >= width / 2) {
    const second = " ".repeat(indent) + line.slice(firstColumn.length);
    return [...fill(firstColumn, width, indent), ...fill(second, width, indent)];
  }
  return fill(line, width, widthOf(firstColumn) || indent);
}

function fill(line: string, width: number, indent: number): string[] {
  const lines = [""];
  for (const word of line.match(/ *(?:`[^`]*`|[^ ])+/g) ?? []) {
    const last = lines.pop() ?? "";
    const own = " ".repeat(indent) + word.trimStart();
    // A word that is too long for any line, such as a path, would only leave a label standing alone.
    const breaks = last && widthOf(last + word) > width && !(/^\w+:$/.test(last) && widthOf(own) > width);
    lines.push(...breaks ? [last, own] : [last + word]);
  }
  return lines;
}

const AGE_UNITS: [string, number][] = [["y", 365 * 86_400], ["mo", 30 * 86_400], ["d", 86_400], ["h", 3600], ["m", 60]];

/** `now`, `5m`, `3d`. */
export function age(isoTime: string): string {
  const seconds = (Date.now() - Date.parse(isoTime)) / 1000;
  const [unit, length] = AGE_UNITS.find(([unit, length]) => seconds >= length * (unit === "mo" ? 2 : 1)) ?? [];
  return length ? `${Math.floor(seconds / length)}${unit}` : "now";
}

/** `just now`, `3d ago`. */
export function ago(isoTime: string): string {
  return age(isoTime) === "now" ? "just now" : `${age(isoTime)} ago`;
}

export function byteSize(bytes: number): string {
  const power = Math.min(3, Math.max(1, Math.floor(Math.log2(bytes || 1) / 10)));
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(amount < 10 && power > 1 ? 1 : 0)} ${["B", "KB", "MB", "GB"][power]}`;
}

export function withTilde(path: string): string {
  const home = homeFolder();
  return home !== "/" && isWithin(home, path) ? `~${path.slice(home.length)}` : path;
}
