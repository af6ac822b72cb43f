import { bestEffort } from "../sys/files.ts";

/** What the global flags have asked of the output. */
export const display = { json: false, quiet: false, verbose: false, color: true, interactive: true };

export type Stream = typeof Deno.stdout | typeof Deno.stderr;

/** Whether `stream` is a terminal that understands colour and cursor movement. */
export function isCapable(stream: Stream): boolean {
  return stream.isTerminal() && (Deno.env.get("TERM") || "dumb") !== "dumb";
}

/** Whether a person is there to answer a question. */
export function canAsk(): boolean {
  return display.interactive && Deno.stdin.isTerminal() && Deno.stderr.isTerminal();
}

export function terminalSize(): { columns: number; rows: number } {
  const size = bestEffort(() => Deno.consoleSize());
  return { columns: size?.columns || 80, rows: size?.rows || 24 };
}

/** Writes all of `content` as it is. When the reader has gone, the rest is dropped and the work goes on. */
export function write(stream: Stream, content: string | Uint8Array): void {
  let bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  while (bytes.length) {
    try {
      bytes = bytes.subarray(stream.writeSync(bytes));
    } catch (error) {
      if (error instanceof Deno.errors.BrokenPipe || stream === Deno.stderr) return;
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
    }
  }
}

/** Makes control characters visible, so that a path or a commit subject cannot steer the terminal. */
export function printable(text: string): string {
  // deno-lint-ignore no-control-regex
  return text.replace(/[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return { "\n": "\\n", "\t": "\\t" }[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`);
  });
}
