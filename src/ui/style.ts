import { display, isCapable, type Stream } from "./terminal.ts";

// Only the terminal's own palette, which its theme keeps readable on a dark and on a light background.
const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  magenta: [35, 39],
  cyan: [36, 39],
  cursor: [7, 27],
};

export type Style = keyof typeof CODES;
export type Paint = (style: Style | null | undefined, text: string, url?: string) => string;

export function hasColor(stream: Stream): boolean {
  return display.color && !Deno.env.get("NO_COLOR") && isCapable(stream);
}

/**
 * Whether to emit hyperlinks. A terminal without support for them ignores the codes, except for the few that are named
 * here.
 */
function hasLinks(stream: Stream): boolean {
  const forced = Deno.env.get("FORCE_HYPERLINK");
  return forced ? forced !== "0" : hasColor(stream) && !/^(linux|vt\d|cons|eterm)/.test(Deno.env.get("TERM") ?? "");
}

/** Colours text for `stream`, or leaves it plain where colour is not wanted. */
export function painter(stream: Stream): Paint {
  const enabled = hasColor(stream);
  return (style, text, url) => {
    if (url && /^https?:\/\/[!-~]+$/.test(url) && hasLinks(stream)) text = `\x1b]8;;${url}\x1b\\${text}\x1b]8;;\x1b\\`;
    if (!style || !text || !(enabled || style === "cursor")) return text;
    return `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m`;
  };
}
