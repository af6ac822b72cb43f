import { ANSWERS_LAST } from "../../forge/cache.ts";
import { findWorkspace } from "../../repository/discover.ts";
import { openRepository, type Repository } from "../../repository/repository.ts";
import { RepositoryWatcher } from "../../status/watch.ts";
import { toFailure } from "../../sys/errors.ts";
import { isFolder } from "../../sys/files.ts";
import { checkInterrupt, interruptSignal } from "../../sys/interrupt.ts";
import { runDialog } from "../../ui/dialog.ts";
import { firstLines } from "../../ui/live.ts";
import { FullScreen } from "../../ui/screen.ts";
import { painter } from "../../ui/style.ts";
import { drawLine } from "../../ui/table.ts";
import { canAsk } from "../../ui/terminal.ts";
import { worktreeTable } from "../../ui/worktree_table.ts";
import { fillPullRequests } from "./pull_requests.ts";
import { fillFromGit, passingRows, type Rows, rowsOf, type TableOptions, whyEmpty } from "./rows.ts";

/** The wait after a change, so that a burst of them shares one look. */
const SETTLE_MS = 150;
/** How often it looks where the system gives no events. */
const POLL_MS = 5000;
/** Ages move on without any event, and a network disk sends none. */
const MINUTE_MS = 60_000;

/** `gw list --watch`: keeps the table current on a screen of its own, until q, Esc or Ctrl-C. */
export async function watchTable(repo: Repository, options: TableOptions): Promise<void> {
  // The user may remove the worktree that this runs in, and Deno cannot start a process from a deleted folder.
  Deno.chdir(repo.root);
  const table = new WatchedTable(repo, options);
  const watching = table.keepCurrent();
  try {
    const keys = { q: () => true, return: () => false };
    await Promise.race([watching, ...canAsk() ? [runDialog({ draw: () => [], keys })] : []]);
  } finally {
    table.stop();
    // The comparison that is under way has a temporary folder to delete.
    await watching.catch(() => {});
  }
}

class WatchedTable {
  #rows: Rows;
  #problems: { git?: string; forge?: string | null } = {};
  /** The paths of the worktrees to look at again. Null stands for all. */
  #stale = new Set<string | null>([null]);
  #wake = (): void => {};
  #stopped = new AbortController();
  #askedAbout: string | undefined;
  #nextQuestion: ReturnType<typeof setTimeout> | undefined;
  #screen = new FullScreen(Deno.stdout, (size) => this.#render(size));

  constructor(private repo: Repository, private readonly options: TableOptions) {
    this.#rows = rowsOf(repo, options);
  }

  /** Runs until `stop`. @throws on Ctrl-C. */
  async keepCurrent(): Promise<void> {
    using watcher = new RepositoryWatcher(this.repo.workspace, (path) => this.#mark(path));
    const follow = () =>
      watcher.follow([...this.#rows].map(([worktree, { ignored }]) => ({
        ...worktree,
        ignored: this.options.fast ? undefined : ignored,
      })));
    interruptSignal().addEventListener("abort", () => this.#wake());
    follow();
    while (!this.#stopped.signal.aborted) {
      const began = performance.now();
      const looked = await this.#look();
      // What changed in a folder before it was watched would pass unseen.
      if (follow()) looked.forEach((path) => this.#mark(path));
      // However busy the files are, gw works a third of the time at most.
      const rest = 2 * (performance.now() - began);
      await this.#sleep(rest, () => false);
      await this.#sleep(watcher.isComplete ? MINUTE_MS : Math.max(POLL_MS, 10 * rest), () => this.#stale.size > 0);
      if (!this.#stale.size) this.#stale.add(null);
      await this.#sleep(SETTLE_MS, () => false);
    }
  }

  stop(): void {
    this.#screen[Symbol.dispose]();
    this.#stopped.abort();
    this.#wake();
  }

  #mark(path: string | null): void {
    this.#stale.add(path);
    this.#wake();
  }

  async #sleep(milliseconds: number, isOver: () => boolean): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.#wake = () => {
        if (isOver() || this.#stopped.signal.aborted || interruptSignal().aborted) resolve(clearTimeout(timer));
      };
      this.#wake();
    });
    checkInterrupt();
  }

  /** Reads the repository again, and the worktrees that are stale or new. Gives their paths. */
  async #look(): Promise<string[]> {
    const stale = this.#stale;
    this.#stale = new Set();
    try {
      const { root, workspace: { cwd } } = this.repo;
      this.repo = await openRepository(isFolder(cwd) && findWorkspace(cwd)?.root === root ? cwd : root);
      const before = new Map([...this.#rows.values()].map((row) => [row.path, row]));
      // What was known stays on the screen until the new answers come.
      this.#rows = new Map([...rowsOf(this.repo, this.options)].map(([worktree, row]) => {
        const known = before.get(row.path) ?? row;
        return [worktree, Object.assign(known, row, { comparison: known.comparison, pullRequest: known.pullRequest })];
      }));
      const branches = this.repo.worktrees.map(({ branch }) => branch).join();
      if (this.options.full && branches !== this.#askedAbout) this.#askForge();
      this.#askedAbout = branches;
      const due = [...this.#rows].filter(([{ path }, { status }]) => stale.has(null) || stale.has(path) || !status);
      await fillFromGit(this.repo, new Map(due), this.options, this.#screen.refresh);
      this.#problems.git = undefined;
      return due.map(([{ path }]) => path);
    } catch (error) {
      this.#problems.git = toFailure(error).message;
      return [];
    } finally {
      this.#screen.refresh();
    }
  }

  /** Without waiting for it, and again when its answers are old. */
  #askForge(): void {
    clearTimeout(this.#nextQuestion);
    fillPullRequests(this.repo, this.#rows, this.#screen.refresh, this.#stopped.signal).then((problem) => {
      this.#problems.forge = problem;
      clearTimeout(this.#nextQuestion);
      this.#nextQuestion = setTimeout(() => this.#askForge(), ANSWERS_LAST);
    }, () => {});
  }

  #render({ columns, rows }: { columns: number; rows: number }): { lines: string[]; footer: string } {
    const paint = painter(Deno.stdout);
    const shown = passingRows(this.#rows, this.options);
    const table = shown.length ? worktreeTable(shown, columns, paint) : [whyEmpty(this.options)];
    const problems = [this.#problems.git, this.#problems.forge]
      .flatMap((problem) => problem ? [drawLine([[problem, "yellow"]], columns, paint)] : []);
    const keys = canAsk() ? "q quit" : "ctrl-c quit";
    return {
      lines: [...firstLines(table, rows - 1 - problems.length), ...problems],
      footer: drawLine([[`Watching for changes · ${keys}`, "dim"]], columns, paint),
    };
  }
}
