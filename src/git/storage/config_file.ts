/**
 * Matches a comment, a section's header, or a name with its value. It avoids the `i` flag, which is slow to compile.
 */
const TOKEN =
  /\s*(?:[#;][^\n]*|\[([\w.-]+)(\s+"(?:\\.|[^"\\\n])*")?\]|([A-Za-z][A-Za-z\d-]*)[ \t]*(?:=((?:"(?:\\[^]|[^"\\\n])*"|\\[^]|[^"\\#;\n])*)|(?=\n|$)))/y;
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", b: "\b", "\n": "" };

/**
 * The last value of each key in the sections `core` and `extensions` of one config file, by its name in lower case.
 * Includes are not followed, as git does not follow them to learn a repository's format or where its files are.
 * Reading ends at a line that git would reject; every git call then reports that line.
 */
export function parseCoreConfig(text: string): Map<string, string> {
  const values = new Map<string, string>();
  text = text.replaceAll("\r\n", "\n");
  let section = "";
  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(text));) {
    if (match[1]) section = match[2] ? "" : match[1].toLowerCase();
    else if (match[3] && (section === "core" || section === "extensions")) {
      values.set(`${section}.${match[3].toLowerCase()}`, match[4] === undefined ? "true" : unquote(match[4]));
    }
  }
  return values;
}

function unquote(raw: string): string {
  let [value, spaces, isQuoted] = ["", "", false];
  for (let at = 0; at < raw.length; at++) {
    const letter = raw.charAt(at);
    if (!isQuoted && " \t\r".includes(letter)) {
      if (value) spaces += letter;
      continue;
    }
    value += spaces;
    spaces = "";
    if (letter === '"') isQuoted = !isQuoted;
    else value += letter === "\\" ? ESCAPES[raw.charAt(++at)] ?? raw.charAt(at) : letter;
  }
  return value;
}

/** Whether git takes a setting's value as true. */
export function isTrue(value: string | null | undefined): boolean {
  return ["true", "yes", "on"].includes(value?.toLowerCase() ?? "") || Boolean(parseInt(value ?? ""));
}

/** The config file that all of a repository's worktrees share. */
export function sharedConfigFileOf(commonDir: string): string {
  return `${commonDir}/config`;
}

/**
 * Finds the first key of `section` that has an underscore, for which git rejects the whole file. `mended` is the text
 * with dashes in all such keys.
 */
export function findUnderscoreKey(text: string, section: string): { line: number; key: string; mended: string } | null {
  const lines = text.split("\n");
  let isInSection = false;
  const mended = lines.map((line) => {
    if (/^\s*\[/.test(line)) isInSection = line.trimStart().toLowerCase().startsWith(`[${section}]`);
    return isInSection ? line.replace(/^\s*\w+(?=\s*=)/, (key) => key.replaceAll("_", "-")) : line;
  });
  const at = lines.findIndex((line, index) => line !== mended[index]);
  return at < 0 ? null : { line: at + 1, key: lines[at]?.match(/\w+/)?.[0] ?? "", mended: mended.join("\n") };
}
