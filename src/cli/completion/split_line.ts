/** A command line up to the cursor, with its quotes and backslashes resolved. */
export interface Line {
  /** The finished words. */
  words: string[];
  /** The word at the cursor, which may be empty. */
  current: string;
  /** The quote that the current word has left open. */
  quote: "'" | '"' | null;
}

/** Reads words as a shell does, but expands nothing, and accepts a line that stops anywhere. */
export function splitLine(text: string, quote: Line["quote"] = null): Line {
  const words: string[] = [];
  let current: string | null = null;
  for (let at = 0; at < text.length; at++) {
    const [character, next] = [text.charAt(at), text.charAt(at + 1)];
    if (character === "\\" && (!quote || (quote === '"' && /["$`\\\n]/.test(next)))) {
      if (next !== "\n") current = (current ?? "") + next;
      at++;
    } else if (character === quote || (!quote && (character === "'" || character === '"'))) {
      quote = quote ? null : character as Line["quote"];
      current ??= "";
    } else if (!quote && /[ \t\n]/.test(character)) {
      if (current !== null) words.push(current);
      current = null;
    } else current = (current ?? "") + character;
  }
  return { words, current: current ?? "", quote };
}

/** `text` as it must be typed inside `quote`. */
export function escapeWithin(quote: Line["quote"], text: string): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  // Inside double quotes no backslash can keep `!` from history expansion without staying in the word.
  if (quote === '"') return text.replace(/["$`\\]/g, "\\$&").replaceAll("!", '"\\!"');
  return text.replace(/[ !"#$&'()*;<>?[\\\]^`{|}~]/g, "\\$&");
}
