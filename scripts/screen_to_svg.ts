import { widthOf } from "../src/ui/width.ts";

/** A dark terminal's colours. `palette` holds black, red, green, yellow, blue, magenta, cyan and white. */
const THEME = {
  background: "#1c2026",
  foreground: "#e2e6eb",
  palette: ["#484f58", "#ff8a80", "#7fd48b", "#e8c46a", "#82b4ff", "#d2a8ff", "#6fd0dc", "#e2e6eb"],
};

const [CELL, LINE, MARGIN] = [8.4, 20, 18];
const FONTS = "ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace";

/** Draws what `tmux capture-pane -e` printed. The picture brings its own background, so that it reads on any page. */
export function screenToSvg(screen: string, columns: number): string {
  const lines = screen.split("\n");
  let pen = { fill: "", bold: false, dim: false };
  const drawLine = (line: string, row: number): string => {
    let column = 0;
    // deno-lint-ignore no-control-regex
    const words = [...line.matchAll(/\x1b\[([\d;]*)m|[^\x1b ]+(?: [^\x1b ]+)*| +/g)].map(([text, codes]) => {
      for (const code of codes?.split(";").map(Number) ?? []) {
        if (code === 0 || code === 22) pen = { fill: code ? pen.fill : "", bold: false, dim: false };
        else if (code === 1) pen.bold = true;
        else if (code === 2) pen.dim = true;
        else if (code >= 30 && code <= 39) pen.fill = THEME.palette[code - 30] ?? "";
      }
      if (codes !== undefined) return "";
      const x = (MARGIN + column * CELL).toFixed(1);
      column += widthOf(text);
      if (!text.trim()) return "";
      // Each piece is placed and sized by the grid, since the reader's font may be of any width.
      const place = `x="${x}" y="${MARGIN + 14 + row * LINE}" textLength="${(widthOf(text) * CELL).toFixed(1)}"`;
      const look = [pen.fill && ` fill="${pen.fill}"`, pen.bold && ' font-weight="bold"', pen.dim && ' opacity=".62"'];
      const escaped = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
      return `<text ${place}${look.filter(Boolean).join("")}>${escaped}</text>`;
    });
    return words.join("");
  };
  const [width, height] = [Math.ceil(columns * CELL + 2 * MARGIN), lines.length * LINE + 2 * MARGIN];
  const frame = `width="${width - 1}" height="${height - 1}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<rect x=".5" y=".5" ${frame} rx="8" fill="${THEME.background}" stroke="#6e7681"/>`,
    `<g font-family="${FONTS}" font-size="14" fill="${THEME.foreground}">`,
    ...lines.map(drawLine).filter(Boolean),
    "</g>\n</svg>\n",
  ].join("\n");
}
