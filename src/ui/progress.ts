import { painter } from "./style.ts";
import { display, isCapable, printable, write } from "./terminal.ts";

let shown = "";

/**
 * Keeps one line of progress on a terminal's stderr, until `clearProgress` or the next message.
 * It is drawn at once and never by a timer, which would wipe out a password prompt from git or ssh.
 */
function showProgress(line: string): void {
  if (line === shown || display.quiet || !isCapable(Deno.stderr)) return;
  shown = line;
  // With wrapping off, a long line cannot spill onto a row that would not be erased.
  write(Deno.stderr, `\r\x1b[K\x1b[?7l${painter(Deno.stderr)("dim", printable(line))} \x1b[?7h`);
}

/** Shows `done` of `total` steps, and ends when they are equal. A great many are shown a hundredth at a time. */
export function showCount(label: string, done: number, total: number): void {
  if (done >= total) clearProgress();
  else showProgress(total > 1 ? `${label} ${done - done % Math.ceil(total / 100)}/${total}` : `${label}…`);
}

export function clearProgress(): void {
  if (shown) write(Deno.stderr, "\r\x1b[K");
  shown = "";
}

/** Shows git's own progress of a transfer on that one line, and erases it when a phase is done. */
export function relayGitProgress(chunk: Uint8Array): void {
  const lines = new TextDecoder().decode(chunk).split(/[\r\n]/).map((line) => line.trim());
  const latest = lines.findLast((line) => /\d+% \(|objects: \d+/.test(line));
  if (latest === undefined) return;
  if (/done\.$|completed with/.test(latest)) clearProgress();
  else showProgress(latest);
}
