import type { PullRequestStatus } from "../forge/types.ts";
import { branchNameFault } from "../git/branch_name.ts";
import { type Preview, PREVIEW_MODES, type PreviewMode } from "../status/preview.ts";
import { runDialog } from "./dialog.ts";
import { withTilde } from "./format.ts";
import { describePreview, describePullRequest } from "./preview.ts";
import { FullScreen } from "./screen.ts";
import { Selection } from "./selection.ts";
import { painter } from "./style.ts";
import { drawLine, type Span } from "./table.ts";
import { printable } from "./terminal.ts";
import { cut, pad, widthOf } from "./width.ts";
import { cellsOf, type Row } from "./worktree_cells.ts";
import { drawCells } from "./worktree_table.ts";
import { wrap } from "./wrap.ts";

/** What the picker offers: a worktree, or something to make one of. */
export type Entry =
  | { kind: "worktree"; row: Row }
  | { kind: "branch"; name: string; tip: string; remote: string | null }
  | { kind: "pull-request"; pullRequest: PullRequestStatus };

/** What the user asked for. */
export type Choice = { action: "go"; entry: Entry } | { action: "remove"; row: Row } | {
  action: "create";
  name: string;
};

type Previewer = (entry: Exclude<Entry, { kind: "pull-request" }>, mode: PreviewMode) => Promise<Preview>;

/** The line of keys at several lengths. The longest that fits the screen is shown. */
const FOOTERS = [
  "↑↓ move · enter go · ctrl-o create · ctrl-x remove · ctrl-t preview · pgup/pgdn scroll · esc cancel",
  "↑↓ move · enter go · ctrl-o create · ctrl-x remove · ctrl-t preview · esc cancel",
  "enter go · ctrl-o create · ctrl-x remove · ctrl-t preview",
  "↑↓ move · ^O create · ^X remove · ^T preview",
];
const paint = painter(Deno.stderr);

/** A list to choose from, on a screen of its own. It keeps its query and its place from one `choose` to the next. */
export class Picker {
  /** One line above the keys, until the user types on. */
  notice: Span | null = null;
  // A worktree that exists wins over one to be made that matches a little better.
  readonly #selection = new Selection<Entry>([], searchText, ({ kind }) => kind === "worktree" ? 1 : 0.8);
  #query = { text: "", spans: [] as Span[] };
  #mode: PreviewMode = "status";
  #scrolled = 0;
  #previews = new Map<Entry, Span[][]>();
  #isPreviewing = false;
  #screen: FullScreen | undefined;

  constructor(private readonly preview: Previewer) {}

  show(entries: Entry[]): void {
    this.#selection.replace(entries);
    this.refresh();
  }

  /** Draws again, for when a row has gained facts. */
  refresh(): void {
    this.#screen?.refresh();
  }

  /** Reads keys until the user has chosen, and leaves the terminal as it was. Null on Esc. */
  async choose(): Promise<Choice | null> {
    const selection = this.#selection;
    let choice: Choice | undefined;
    const refuse = (message: string): void => void (this.notice = [message, "yellow"]);
    const scroll = (lines: number): void => void (this.#scrolled = Math.max(0, this.#scrolled + lines));
    using screen = this.#screen = new FullScreen(Deno.stderr, (size) => this.#render(size));
    const outcome = await runDialog({
      proposal: this.#query.text,
      onMove: (steps) => (selection.move(steps), this.#moveOn()),
      onKey: (_, text) => {
        if (text !== this.#query.text) this.#moveOn();
        selection.filter(text);
      },
      keys: {
        "ctrl-o": () => {
          const name = this.#query.text.trim();
          if (!name) return refuse("Type the new branch's name first.");
          const fault = branchNameFault(name);
          return fault ? refuse(`That cannot name a branch: ${fault}.`) : !!(choice = { action: "create", name });
        },
        "ctrl-x": () => {
          if (selection.current?.kind !== "worktree") return refuse("Only a worktree can be removed.");
          return !!(choice = { action: "remove", row: selection.current.row });
        },
        "ctrl-t": () => {
          this.#mode = PREVIEW_MODES[PREVIEW_MODES.indexOf(this.#mode) + 1] ?? "status";
          this.#previews = new Map();
          this.#moveOn();
        },
        pageup: () => scroll(-5),
        pagedown: () => scroll(5),
      },
      accepts: () => Boolean(choice ?? selection.current),
      // The screen draws itself, since a dialog's own lines do not survive a resize at full height.
      draw: (input) => (this.#query = input, screen.refresh(), []),
    });
    return outcome === null ? null : choice ?? (selection.current ? { action: "go", entry: selection.current } : null);
  }

  #moveOn(): void {
    this.#scrolled = 0;
    this.notice = null;
  }

  #render({ columns, rows }: { columns: number; rows: number }): { lines: string[]; footer: string } {
    const line = (...spans: Span[]): string => drawLine(spans, columns, paint);
    const { items, matches } = this.#selection;
    const listHeight = Math.max(1, Math.min(items.length, rows < 12 ? rows - 3 : Math.floor((rows - 3) / 2)));
    const modes = PREVIEW_MODES.map((mode): Span => [`${mode} `, mode === this.#mode ? "cyan" : "dim"]);
    const notice = this.notice
      ? wrap(printable(this.notice[0]), columns, 0, widthOf).map((text) => line([text, this.notice?.[1]]))
      : [];
    const above = [
      line(["Go to: ", "bold"], ...this.#query.spans, [` ${matches.length}/${items.length}`, "dim"]),
      ...this.#list(columns, listHeight),
      line(["─".repeat(Math.max(0, columns - 19)) + " ", "dim"], ...modes, ["──", "dim"]),
      ...this.#describeCurrent(columns).slice(0, rows).map((spans) => line(...spans)),
    ];
    const room = Math.max(2, rows - 1 - notice.length);
    return {
      lines: [...Array.from({ length: notice.length ? room : above.length }, (_, at) => above[at] ?? ""), ...notice],
      footer: line([FOOTERS.find((keys) => widthOf(keys) <= columns) ?? FOOTERS.at(-1) ?? "", "dim"]),
    };
  }

  /**
   * The visible part of the list. The columns are sized for all worktrees, not only the matches, so that they do not
   * shift while the user types.
   */
  #list(width: number, height: number): string[] {
    const { items, current } = this.#selection;
    const worktrees = items.filter((entry) => entry.kind === "worktree");
    const cells = worktrees.map((entry) => {
      const cells = { ...cellsOf(entry.row), path: [] };
      const highlighted: Span[] = [["❯ ", "cyan"], [entry.row.name, "cyan"], ...cells.name.slice(-1)];
      return entry === current ? { ...cells, name: highlighted } : cells;
    });
    const [, ...drawn] = drawCells(cells, width, paint);
    const [titles = ""] = drawCells(cells, width, (_, text) => text);
    const nameWidth = Math.max(0, titles.indexOf("STATE") - 4);
    const visible = this.#selection.visible(height).map((entry) => {
      if (entry.kind === "worktree") return drawn[worktrees.indexOf(entry)];
      const [name, detail] = entry.kind === "branch"
        ? [entry.name, entry.remote ? `branch on ${entry.remote}` : "branch"]
        : [`#${entry.pullRequest.number}`, entry.pullRequest.title];
      const label = `${entry === current ? "❯" : "+"} ${pad(name, nameWidth)}  `;
      return drawLine([[label, entry === current ? "cyan" : "dim"], [detail, "dim"]], width, paint);
    });
    return Array.from({ length: height }, (_, index) => visible[index] ?? "");
  }

  #describeCurrent(width: number): Span[][] {
    const entry = this.#selection.current;
    if (!entry) return [[["No worktree matches. Ctrl-O creates one of this name.", "dim"]]];
    const title: Span[] = entry.kind === "worktree"
      ? [[cut(withTilde(entry.row.path), width, "start"), "bold"]]
      : [["Enter makes a worktree for it.", "bold"]];
    if (entry.kind === "pull-request") return [title, ...describePullRequest(entry.pullRequest)];
    const previews = this.#previews;
    // Only one preview loads at a time, so that holding an arrow key down does not start git for every row that it
    // passes.
    if (!previews.has(entry) && !this.#isPreviewing) {
      this.#isPreviewing = true;
      this.preview(entry, this.#mode).then(describePreview, (): Span[][] => [[["  git cannot read this.", "dim"]]])
        .then((lines) => {
          previews.set(entry, lines);
          this.#isPreviewing = false;
          this.refresh();
        });
    }
    const lines = previews.get(entry) ?? [];
    this.#scrolled = Math.min(this.#scrolled, Math.max(0, lines.length - 1));
    return [title, ...lines.slice(this.#scrolled)];
  }
}

function searchText(entry: Entry): string {
  if (entry.kind === "branch") return entry.name;
  if (entry.kind === "pull-request") return `#${entry.pullRequest.number} ${entry.pullRequest.title}`;
  const { name, branch, pullRequest } = entry.row;
  return [...new Set([name, branch ?? name]), ...typeof pullRequest === "object" ? [`#${pullRequest.number}`] : []]
    .join(" ");
}
