import { runDialog } from "./dialog.ts";
import { FullScreen } from "./screen.ts";
import { Selection } from "./selection.ts";
import { painter } from "./style.ts";
import { drawLine, type Span } from "./table.ts";
import { printable } from "./terminal.ts";
import { widthOf } from "./width.ts";
import { wrap } from "./wrap.ts";

/** What a picker must know about its items. */
export interface PickerParts<Item> {
  prompt: string;
  /** The line of keys at several lengths. The longest that fits the screen is shown. */
  footers: string[];
  noMatch: string;
  searchText(item: Item): string;
  /** An item with a weight below 1 must match that much better to come first. */
  weightOf?(item: Item): number;
  /** A line for each `visible` item. Columns are sized for `all`, so that they do not shift while the user types. */
  drawList(visible: Item[], state: { all: readonly Item[]; current?: Item; width: number }): (string | undefined)[];
  /** The words in the rule between the list and the preview. */
  tabs?(): Span[];
  title(item: Item, width: number): Span[];
  preview(item: Item): Promise<Span[][]>;
}

const paint = painter(Deno.stderr);

/**
 * A list to choose from with a preview below it, on a screen of its own. It keeps its query and its place from one
 * `choose` to the next.
 */
export class Picker<Item> {
  /** One line above the keys, until the user types on. */
  notice: Span | null = null;
  readonly #selection: Selection<Item>;
  #query = { text: "", spans: [] as Span[] };
  #scrolled = 0;
  #previews = new Map<Item, Span[][]>();
  #isPreviewing = false;
  #screen: FullScreen | undefined;

  constructor(private readonly parts: PickerParts<Item>) {
    this.#selection = new Selection([], parts.searchText, parts.weightOf);
  }

  get current(): Item | undefined {
    return this.#selection.current;
  }

  get query(): string {
    return this.#query.text.trim();
  }

  /** The cursor stays on its item, or moves `down` from there. */
  show(items: Item[], down = 0): void {
    this.#selection.replace(items);
    this.#selection.move(down);
    this.refresh();
  }

  /** Draws again, for when an item has gained facts. */
  refresh(): void {
    this.#screen?.refresh();
  }

  forgetPreviews(): void {
    this.#previews = new Map();
    this.#moveOn();
  }

  /**
   * Reads keys until Enter, or until one of `keys` gives true, and leaves the terminal as it was. Gives false on Esc.
   */
  async choose(keys: Record<string, () => boolean | void> = {}): Promise<boolean> {
    const selection = this.#selection;
    let isDone = false;
    const own = Object.entries(keys).map(([name, press]) => [name, () => isDone = press() === true]);
    const scroll = (lines: number): void => void (this.#scrolled = Math.max(0, this.#scrolled + lines));
    using screen = this.#screen = new FullScreen(Deno.stderr, (size) => this.#render(size));
    const outcome = await runDialog({
      proposal: this.#query.text,
      onMove: (steps) => (selection.move(steps), this.#moveOn()),
      onKey: (_, text) => {
        if (text !== this.#query.text) this.#moveOn();
        selection.filter(text);
      },
      keys: { ...Object.fromEntries(own), pageup: () => scroll(-5), pagedown: () => scroll(5) },
      accepts: () => isDone || selection.current !== undefined,
      // The screen draws itself, since a dialog's own lines do not survive a resize at full height.
      draw: (input) => (this.#query = input, screen.refresh(), []),
    });
    return outcome !== null;
  }

  #moveOn(): void {
    this.#scrolled = 0;
    this.notice = null;
  }

  #render({ columns, rows }: { columns: number; rows: number }): { lines: string[]; footer: string } {
    const line = (...spans: Span[]): string => drawLine(spans, columns, paint);
    const { parts } = this;
    const { items, matches, current } = this.#selection;
    const height = Math.max(1, Math.min(items.length, rows < 12 ? rows - 3 : Math.floor((rows - 3) / 2)));
    const list = parts.drawList(this.#selection.visible(height), { all: items, current, width: columns });
    const tabs = parts.tabs?.() ?? [];
    const rule = "─".repeat(Math.max(0, tabs.reduce((room, [text]) => room - widthOf(text), columns - 2)));
    const notice = this.notice
      ? wrap(printable(this.notice[0]), columns, 0, widthOf).map((text) => line([text, this.notice?.[1]]))
      : [];
    const above = [
      line([parts.prompt, "bold"], ...this.#query.spans, [` ${matches.length}/${items.length}`, "dim"]),
      ...Array.from({ length: height }, (_, index) => list[index] ?? ""),
      line([rule, "dim"], ...tabs, ["──", "dim"]),
      ...this.#describeCurrent(columns).slice(0, rows).map((spans) => line(...spans)),
    ];
    const room = Math.max(2, rows - 1 - notice.length);
    return {
      lines: [...Array.from({ length: notice.length ? room : above.length }, (_, at) => above[at] ?? ""), ...notice],
      footer: line([parts.footers.find((keys) => widthOf(keys) <= columns) ?? parts.footers.at(-1) ?? "", "dim"]),
    };
  }

  #describeCurrent(width: number): Span[][] {
    const item = this.current;
    if (item === undefined) return [[[this.parts.noMatch, "dim"]]];
    const previews = this.#previews;
    // Only one preview loads at a time, so that holding an arrow key down does not start git for every row that it
    // passes.
    if (!previews.has(item) && !this.#isPreviewing) {
      this.#isPreviewing = true;
      this.parts.preview(item).catch((): Span[][] => [[["  git cannot read this.", "dim"]]]).then((lines) => {
        previews.set(item, lines);
        this.#isPreviewing = false;
        this.refresh();
      });
    }
    const lines = previews.get(item) ?? [];
    this.#scrolled = Math.min(this.#scrolled, Math.max(0, lines.length - 1));
    return [this.parts.title(item, width), ...lines.slice(this.#scrolled)];
  }
}
