import { foldersOfRefsAndRecords, isIncidentalWrite } from "../git/storage/activity.ts";
import { dotGitPathIn } from "../git/storage/git_dir.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { agentsPath } from "../repository/agent_state.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { bestEffort, isFolder, readFolder } from "../sys/files.ts";
import { ancestors, dirname, isWithin, join } from "../sys/path.ts";

/** A worktree, and what git ignores in it. Its files are not watched while that is unknown. */
type Watched = Pick<Worktree, "path" | "gitDir" | "main"> & { ignored?: string[] };

/** Tells when a worktree's files or the repository change, from the system's events. It costs nothing in between. */
export class RepositoryWatcher implements Disposable {
  /** False once the system has refused a watch, so that some changes pass unseen. */
  isComplete = true;
  #open = new Map<string, { watcher: Deno.FsWatcher; recursive: boolean }>();
  #worktrees: Watched[] = [];
  #ignored = new Set<string>();

  /** `onChange` gets the path of the worktree that changed, or null if any may have. */
  constructor(private readonly workspace: Workspace, private readonly onChange: (path: string | null) => void) {}

  /** Watches these worktrees from now on. */
  follow(worktrees: Watched[]): void {
    const { gitDir } = this.workspace;
    this.#worktrees = worktrees.toSorted((a, b) => b.path.length - a.path.length);
    this.#ignored = new Set(worktrees.flatMap(({ path, ignored = [] }) => ignored.map((one) => join(path, one, "."))));
    // An ignored folder such as node_modules can hold more folders than the system has watches. So each folder above an
    // ignored one is watched without recursion, and its other subfolders get watches of their own.
    const passed = new Set([...this.#ignored, gitDir, ...worktrees.map(({ path }) => dotGitPathIn(path))]);
    const above = new Set([...passed].flatMap((path) => [...ancestors(dirname(path))]));
    const add = (folder: string): void => {
      if (passed.has(folder) || this.#watch(folder, !above.has(folder))) return;
      const entries = bestEffort(() => readFolder(folder)) ?? [];
      for (const { name, isDirectory } of entries) if (isDirectory) add(join(folder, name));
    };
    this.#watch(gitDir, false);
    [...foldersOfRefsAndRecords(gitDir), agentsPath(this.workspace)].forEach(add);
    for (const { path, ignored } of worktrees) if (ignored) add(path);
  }

  [Symbol.dispose](): void {
    this.#forget("/");
  }

  /** Watches `folder` unless it does already, and gives true if no folder below it needs a watch of its own. */
  #watch(folder: string, recursive: boolean): boolean {
    if (!this.#open.has(folder) && isFolder(folder)) {
      this.#listen(folder, recursive).catch(() => this.isComplete = false);
    }
    return this.#open.get(folder)?.recursive ?? true;
  }

  async #listen(folder: string, recursive: boolean): Promise<void> {
    const watcher = Deno.watchFs(folder, { recursive });
    this.#open.set(folder, { watcher, recursive });
    for await (const { kind, paths } of watcher) {
      if (kind !== "access") paths.forEach((path) => this.#tell(path));
      // A folder that is made again needs a new watch, which Deno gives only once the old one is closed.
      if ((kind === "remove" || kind === "rename") && paths.includes(folder)) return this.#forget(folder);
    }
  }

  #forget(folder: string): void {
    for (const [path, { watcher }] of this.#open) {
      if (isWithin(folder, path) && this.#open.delete(path)) bestEffort(() => watcher.close());
    }
  }

  #tell(changed: string): void {
    const owner = this.#worktrees.find(({ path }) => isWithin(path, changed));
    const { gitDir } = this.workspace;
    // In a bare repository, the worktrees may lie inside the git folder.
    if (owner && !(isWithin(gitDir, changed) && isWithin(owner.path, gitDir))) {
      if (![...ancestors(changed)].some((path) => this.#ignored.has(path))) this.onChange(owner.path);
    } else if (!isIncidentalWrite(gitDir, changed)) {
      this.onChange(this.#worktrees.find((one) => !one.main && isWithin(one.gitDir, changed))?.path ?? null);
    }
  }
}
