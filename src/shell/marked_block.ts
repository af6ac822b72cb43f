// A block brings its own leading newline, unless gw made the file. So taking it out restores every byte: a missing
// final newline, and whether there was a file at all (null).

const BEGIN = "# >>> gw: ";

/** Where the block `label` is in `text`, from its first marker to the end of its last line. */
export function findBlock(text: string, label: string): { start: number; end: number } | null {
  // A first marker that has lost its partner must not claim the user's lines up to the next block's end.
  const pattern = `(?<=^|\n)${BEGIN}${label} >>>\r?\n(?:(?!${BEGIN})[^\n]*\n)*?# <<< gw: ${label} <<<\r?(?:\n|$)`;
  const match = new RegExp(pattern).exec(text);
  return match && { start: match.index, end: match.index + match[0].length };
}

export function blockLabels(text: string): string[] {
  return [...text.matchAll(new RegExp(`^${BEGIN}([\\w -]+) >>>`, "gm"))].flatMap(([, label]) => label ?? []);
}

/** Adds the block at the end, or renews it where it is. */
export function withBlock(text: string | null, label: string, body: string): string {
  const block = `${BEGIN}${label} >>>\n${body}\n# <<< gw: ${label} <<<\n`;
  if (text === null) return block;
  const old = findBlock(text, label);
  return old ? text.slice(0, old.start) + block + text.slice(old.end) : `${text}\n${block}`;
}

export function withoutBlock(text: string | null, label: string): string | null {
  const block = text === null ? null : findBlock(text, label);
  if (text === null || !block) return text;
  const after = text.slice(block.end);
  const blockFollows = after.startsWith(`\n${BEGIN}`);
  if (block.start === 0) return blockFollows ? after.slice(1) : after || null;
  const before = text.slice(0, block.start - 1);
  const joinsLines = /[^\n]$/.test(before) && after !== "" && !blockFollows;
  return before + (joinsLines ? "\n" : "") + after;
}
