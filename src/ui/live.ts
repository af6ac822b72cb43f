import { terminalSize, write } from "./terminal.ts";

const FRAME_MS = 60;

/** Lines on stdout that are drawn again as their content changes. Disposing of it erases them. */
export class LiveLines implements Disposable {
  #height = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly render: () => string[]) {
    this.#draw();
  }

  /** Draws again soon. Changes that come in a burst share one frame. */
  refresh(): void {
    this.#timer ??= setTimeout(() => this.#draw(), FRAME_MS);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    write(Deno.stdout, this.#erase());
  }

  /** Erases line by line, because some terminals copy the screen to the scrollback when all of it is erased at once. */
  #erase(): string {
    return `\r\x1b[2K${"\x1b[A\x1b[2K".repeat(this.#height)}`;
  }

  #draw(): void {
    this.#timer = undefined;
    // The cursor cannot go back to a line that has scrolled off the screen.
    const lines = firstLines(this.render(), terminalSize().rows - 1);
    write(Deno.stdout, `${this.#erase()}\x1b[?7l${lines.map((line) => `${line}\n`).join("")}\x1b[?7h`);
    this.#height = lines.length;
  }
}

/** As many of `lines` as `height` rows hold. The last row then counts the rest. */
export function firstLines(lines: string[], height: number): string[] {
  const room = Math.max(2, height);
  return lines.length > room ? [...lines.slice(0, room - 1), `  … and ${lines.length - room + 1} more`] : lines;
}
