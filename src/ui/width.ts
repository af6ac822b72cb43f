import stringWidth from "fast-string-width";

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
