/** A stretch of the text. */
export interface Span {
  start: number;
  end: number;
}

/** A table: the top of the file, or one repository's entry. Its keys lead to where their values are. */
export interface Table extends Span {
  values: Map<string, Span>;
}

/** Where things are in a wok file, which the TOML parser does not tell. */
export interface WokfileLayout {
  top: Table;
  entries: Table[];
}

const TOKEN = /#.*|"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\w.:+-]+|\S/g;

/** Takes valid TOML. An entry is a `[[repo]]` table, or an inline table in `repo = [ … ]`. */
export function readLayout(text: string): WokfileLayout {
  const tokens = [...text.matchAll(TOKEN)].filter(([word]) => word[0] !== "#")
    .map(({ 0: word, index }) => ({ word, start: index, end: index + word.length }));
  const top: Table = { start: 0, end: 0, values: new Map() };
  const entries: Table[] = [];
  const keyAt = (at: number): string => tokens[at]?.word.replace(/^["']|["']$/g, "") ?? "";

  /** The span from the token at `at` to the bracket that closes it, and the index after that. */
  const valueAt = (at: number): [Span, number] => {
    let [depth, next] = [0, at];
    do depth += { "[": 1, "{": 1, "]": -1, "}": -1 }[tokens[next++]?.word ?? "]"] ?? 0; while (depth > 0);
    return [{ start: tokens[at]?.start ?? 0, end: tokens[next - 1]?.end ?? text.length }, next];
  };

  /** Reads keys and values into `table` up to a header or a closing brace, and gives the index of that. */
  const readPairs = (table: Table, at: number): number => {
    while (at < tokens.length && !/^[[}]$/.test(tokens[at]?.word ?? "")) {
      if (tokens[++at]?.word !== "=") continue;
      const [value, next] = valueAt(at + 1);
      table.values.set(keyAt(at - 1), value);
      table.end = Math.max(table.end, value.end);
      if (table === top && keyAt(at - 1) === "repo") readInlineEntries(at + 2, next);
      at = next;
    }
    return at;
  };

  const readInlineEntries = (from: number, to: number): void => {
    for (let at = from; at < to - 1; at = valueAt(at)[1]) {
      if (tokens[at]?.word !== "{") continue;
      const entry = { ...valueAt(at)[0], values: new Map() };
      entries.push(entry);
      readPairs(entry, at + 1);
    }
  };

  for (let at = readPairs(top, 0); at < tokens.length;) {
    const [header, next] = valueAt(at);
    const table = { ...header, values: new Map() };
    const name = keyAt(tokens[at + 1]?.word === "[" ? at + 2 : at + 1);
    if (name === "repo") entries.push(table);
    if (!top.values.has(name) && (name !== "repo" || tokens[at + 1]?.word !== "[")) top.values.set(name, header);
    at = readPairs(table, next);
  }
  return { top, entries };
}
