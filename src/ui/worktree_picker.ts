import type { PullRequestStatus } from "../forge/types.ts";
import { branchNameFault } from "../git/branch_name.ts";
import { type Preview, PREVIEW_MODES, type PreviewMode } from "../status/preview.ts";
import { withTilde } from "./format.ts";
import { Picker } from "./picker.ts";
import { describePreview, describePullRequest } from "./preview.ts";
import { painter } from "./style.ts";
import { drawLine, type Span } from "./table.ts";
import { cut, pad } from "./width.ts";
import { cellsOf, type Row } from "./worktree_cells.ts";
import { drawCells } from "./worktree_table.ts";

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

const FOOTERS = [
  "↑↓ move · enter go · ctrl-o create · ctrl-x remove · ctrl-t preview · pgup/pgdn scroll · esc cancel",
  "↑↓ move · enter go · ctrl-o create · ctrl-x remove · ctrl-t preview · esc cancel",
  "enter go · ctrl-o create · ctrl-x remove · ctrl-t preview",
  "↑↓ move · ^O create · ^X remove · ^T preview",
];
const paint = painter(Deno.stderr);

/** The picker of worktrees, with its keys to create and remove one. */
export class WorktreePicker extends Picker<Entry> {
  readonly #view: { mode: PreviewMode };

  constructor(preview: Previewer) {
    const view = { mode: "status" as PreviewMode };
    super({
      prompt: "Go to: ",
      footers: FOOTERS,
      noMatch: "No worktree matches. Ctrl-O creates one of this name.",
      searchText,
      // A worktree that exists wins over one to be made that matches a little better.
      weightOf: ({ kind }) => kind === "worktree" ? 1 : 0.8,
      drawList,
      tabs: () => [[" "], ...PREVIEW_MODES.map((mode): Span => [`${mode} `, mode === view.mode ? "cyan" : "dim"])],
      title: (entry, width) =>
        entry.kind === "worktree"
          ? [[cut(withTilde(entry.row.path), width, "start"), "bold"]]
          : [["Enter makes a worktree for it.", "bold"]],
      preview: async (entry) =>
        entry.kind === "pull-request"
          ? describePullRequest(entry.pullRequest)
          : describePreview(await preview(entry, view.mode)),
    });
    this.#view = view;
  }

  /** Null on Esc. */
  async ask(): Promise<Choice | null> {
    let choice: Choice | undefined;
    const refuse = (message: string): void => void (this.notice = [message, "yellow"]);
    const hasChosen = await this.choose({
      "ctrl-o": () => {
        const name = this.query;
        if (!name) return refuse("Type the new branch's name first.");
        const fault = branchNameFault(name);
        return fault ? refuse(`That cannot name a branch: ${fault}.`) : !!(choice = { action: "create", name });
      },
      "ctrl-x": () => {
        if (this.current?.kind !== "worktree") return refuse("Only a worktree can be removed.");
        return !!(choice = { action: "remove", row: this.current.row });
      },
      "ctrl-t": () => {
        this.#view.mode = PREVIEW_MODES[PREVIEW_MODES.indexOf(this.#view.mode) + 1] ?? "status";
        this.forgetPreviews();
      },
    });
    return hasChosen ? choice ?? (this.current ? { action: "go", entry: this.current } : null) : null;
  }
}

function drawList(
  visible: Entry[],
  { all, current, width }: { all: readonly Entry[]; current?: Entry; width: number },
): (string | undefined)[] {
  const worktrees = all.filter((entry) => entry.kind === "worktree");
  const cells = worktrees.map((entry) => {
    const cells = { ...cellsOf(entry.row), path: [] };
    const highlighted: Span[] = [["❯ ", "cyan"], [entry.row.name, "cyan"], ...cells.name.slice(-1)];
    return entry === current ? { ...cells, name: highlighted } : cells;
  });
  const [, ...drawn] = drawCells(cells, width, paint);
  const [titles = ""] = drawCells(cells, width, (_, text) => text);
  const nameWidth = Math.max(0, titles.indexOf("STATE") - 4);
  return visible.map((entry) => {
    if (entry.kind === "worktree") return drawn[worktrees.indexOf(entry)];
    const [name, detail] = entry.kind === "branch"
      ? [entry.name, entry.remote ? `branch on ${entry.remote}` : "branch"]
      : [`#${entry.pullRequest.number}`, entry.pullRequest.title];
    const label = `${entry === current ? "❯" : "+"} ${pad(name, nameWidth)}  `;
    return drawLine([[label, entry === current ? "cyan" : "dim"], [detail, "dim"]], width, paint);
  });
}

function searchText(entry: Entry): string {
  if (entry.kind === "branch") return entry.name;
  if (entry.kind === "pull-request") return `#${entry.pullRequest.number} ${entry.pullRequest.title}`;
  const { name, branch, pullRequest } = entry.row;
  return [...new Set([name, branch ?? name]), ...typeof pullRequest === "object" ? [`#${pullRequest.number}`] : []]
    .join(" ");
}
