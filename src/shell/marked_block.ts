// gw's lines in a start-up file lie between two marker comments. A block is added with a newline in front of it, unless
// gw creates the file. Removing the block can therefore restore the file exactly, even one that had no final newline or
// did not exist. A text of null stands for a missing file.

const BEGIN = "# >>> gw: ";

/** Where the block `label` is in `text`, from its first marker to the end of its last line. */
export function findBlock(text: string, label: string): { start: number; end: number } | null {
  // If a block's closing marker was deleted, the match must not run on over the user's lines to the end of the next
  // block.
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
