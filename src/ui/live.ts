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
    write(Deno.stdout, `${this.#rewind()}\x1b[J`);
  }

  #rewind(): string {
    return this.#height ? `\r\x1b[${this.#height}A` : "";
  }

  #draw(): void {
    this.#timer = undefined;
    const all = this.render();
    // The cursor cannot go back to a line that has scrolled off the screen.
    const room = Math.max(2, terminalSize().rows - 1);
    const lines = all.length > room ? [...all.slice(0, room - 1), `  … and ${all.length - room + 1} more`] : all;
    write(Deno.stdout, `${this.#rewind()}\x1b[?7l${lines.map((line) => `\x1b[2K${line}\n`).join("")}\x1b[?7h\x1b[J`);
    this.#height = lines.length;
  }
}
