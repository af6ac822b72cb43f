type Measure = (text: string) => number;

const length: Measure = (text) => text.length;

/**
 * Breaks `line` at spaces so that it fits `width`. A command in backticks stays whole, so that it can be pasted.
 * Further lines start under the second column if the line has columns, and otherwise a little further in than the
 * first. The library that measures wide characters is slow to load, and every command may wrap a message, so a caller
 * that needs it passes it in.
 */
export function wrap(
  line: string,
  width: number,
  indent = line.search(/\S|$/) + 2,
  widthOf: Measure = length,
): string[] {
  if (widthOf(line) <= width) return [line];
  const firstColumn = line.match(/^ *\S[^`]*?  +/)?.[0] ?? "";
  if (widthOf(firstColumn) >= width / 2) {
    const second = " ".repeat(indent) + line.slice(firstColumn.length);
    return [...fill(firstColumn, width, indent, widthOf), ...fill(second, width, indent, widthOf)];
  }
  return fill(line, width, widthOf(firstColumn) || indent, widthOf);
}

function fill(line: string, width: number, indent: number, widthOf: Measure): string[] {
  const lines = [""];
  for (const word of line.match(/ *(?:`[^`]*`|[^ ])+/g) ?? []) {
    const last = lines.pop() ?? "";
    const own = " ".repeat(indent) + word.trimStart();
    // A word that is too long for any line, such as a path, stays beside a label like `error:`. Breaking there would
    // gain nothing.
    const breaks = last && widthOf(last + word) > width && !(/^\w+:$/.test(last) && widthOf(own) > width);
    lines.push(...breaks ? [last, own] : [last + word]);
  }
  return lines;
}
