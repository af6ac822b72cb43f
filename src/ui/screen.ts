import { type Stream, terminalSize, write } from "./terminal.ts";

const [ENTER_SCREEN, LEAVE_SCREEN] = ["\x1b[?1049h\x1b[?7l", "\x1b[?7h\x1b[?1049l"];
const FRAME_MS = 16;

/** What a screen of this size shows. Lines that do not fit above the footer are left out. */
type Render = (size: { columns: number; rows: number }) => { lines: string[]; footer: string };

/** A screen of its own that follows the terminal's size. Disposing of it leaves the terminal as it was. */
export class FullScreen implements Disposable {
  #timer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  /** Draws again soon. Changes that come in a burst share one frame. */
  readonly refresh = (): void => {
    if (!this.#closed) this.#timer ??= setTimeout(() => this.#draw(), FRAME_MS);
  };

  constructor(private readonly stream: Stream, private readonly render: Render) {
    Deno.addSignalListener("SIGWINCH", this.refresh);
    write(stream, ENTER_SCREEN);
    this.refresh();
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    Deno.removeSignalListener("SIGWINCH", this.refresh);
    write(this.stream, LEAVE_SCREEN);
  }

  #draw(): void {
    this.#timer = undefined;
    const size = terminalSize();
    const { lines, footer } = this.render(size);
    const body = lines.slice(0, size.rows - 1).map((text) => `\x1b[2K${text}\r\n`).join("");
    write(this.stream, `\x1b[H${body}\x1b[J\x1b[${size.rows};1H${footer}\x1b[H`);
  }
}
