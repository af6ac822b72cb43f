import { bestEffort, deleteTree, lstat } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";

/**
 * Adds a new section to a repository's own config in one step, under git's lock on that file, where `git config` would
 * take a process for each key. False, with nothing changed, unless that is plainly possible: then ask git.
 */
export function appendConfigSection(commonDir: string, entries: [key: string, value: string][]): boolean {
  const parts = entries.map(([key]) => key.match(/^(\w+)\.([^\n\0]+)\.([a-z][a-z\d]*)$/i)?.slice(1) ?? []);
  const [section, subsection] = parts[0] ?? [];
  if (!section || !subsection || parts.some((one) => one[0] !== section || one[1] !== subsection)) return false;
  // deno-lint-ignore no-control-regex
  if (entries.some(([, value]) => /[\x00-\x1f]/.test(value))) return false;
  const quote = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
  const lines = entries.map(([, value], at) =>
    `\t${parts[at]?.[2]} = ${/^[\w/.-]+$/.test(value) ? value : quote(value)}\n`
  );
  const [file, draft] = [join(commonDir, "config"), join(commonDir, "config.lock")];
  const info = lstat(file);
  if (!info?.isFile || bestEffort(() => Deno.writeTextFileSync(draft, "", { createNew: true, mode: 0o600 })) === null) {
    return false;
  }
  try {
    const old = Deno.readFileSync(file);
    // Without a line's end, or after a backslash, the header would be read as a part of the last value.
    if (old.at(-1) !== 0x0a || old.subarray(-3).includes(0x5c)) throw new Error("The last line goes on.");
    Deno.writeFileSync(draft, old);
    Deno.writeTextFileSync(draft, `[${section} ${quote(subsection)}]\n${lines.join("")}`, { append: true });
    Deno.chmodSync(draft, (info.mode ?? 0o644) & 0o7777);
    Deno.renameSync(draft, file);
    return true;
  } catch {
    return deleteTree(draft), false;
  }
}
