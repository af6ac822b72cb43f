import { display, isCapable, printable, terminalSize, write } from "./terminal.ts";

/** Work that ends sooner than this shows nothing. */
const QUIET_MS = 200;

let text = "";
let visible = false;
let timer: ReturnType<typeof setTimeout> | undefined;

/** Keeps one line of progress on a terminal's stderr, until `clearProgress` or the next message. */
export function showProgress(line: string): void {
  if (display.quiet || !isCapable(Deno.stderr)) return;
  text = printable(line);
  if (visible) draw();
  else timer ??= setTimeout(draw, QUIET_MS);
}

export function clearProgress(): void {
  clearTimeout(timer);
  timer = undefined;
  if (visible) write(Deno.stderr, "\r\x1b[K");
  visible = false;
}

function draw(): void {
  visible = true;
  // With wrapping off, a long line cannot spill onto a row that would not be erased.
  write(Deno.stderr, `\r\x1b[K\x1b[?7l${text.slice(0, terminalSize().columns - 1)}\x1b[?7h`);
}

/** Shows git's own progress of a transfer on that one line, and erases it when a phase is done. */
export function relayGitProgress(chunk: Uint8Array): void {
  const latest = new TextDecoder().decode(chunk).split(/[\r\n]/).map((line) => line.trim()).findLast(Boolean) ?? "";
  if (/\d+% \(|objects: \d+/.test(latest) && !/done\.$|completed with/.test(latest)) showProgress(latest);
  else clearProgress();
}
