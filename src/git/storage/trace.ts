// Git can note what each of its processes does. That tells the commits of a program from those that someone else makes
// in the same worktree meanwhile, without changing how git behaves for that program.

import { bestEffort, deleteTree, makeTemporaryFolder, readFolder, readText } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";

/** Past this many processes git notes no more, which bounds what a long test suite leaves on the disk. */
const MOST_PROCESSES = 2000;

export class GitTrace implements Disposable {
  readonly #top = makeTemporaryFolder();
  /** Not the top folder itself: a git that outlives the trace would create a file in the place of that one. */
  readonly #folder = join(this.#top, "trace");
  /** For the program that is to be traced. */
  readonly env = { GIT_TRACE2_EVENT: this.#folder, GIT_TRACE2_MAX_FILES: String(MOST_PROCESSES) };

  constructor() {
    Deno.mkdirSync(this.#folder);
  }

  /** How often `git commit` has succeeded in the worktree at `path`. */
  countCommits(path: string): number {
    return readFolder(this.#folder).filter(({ name }) => {
      const lines = readText(join(this.#folder, name))?.split("\n") ?? [];
      const events = lines.flatMap((line) => bestEffort((): Record<string, unknown>[] => [JSON.parse(line)]) ?? []);
      const has = (event: string, key: string, value: unknown): boolean =>
        events.some((one) => one.event === event && one[key] === value);
      return has("cmd_name", "name", "commit") && has("def_repo", "worktree", path) && has("exit", "code", 0);
    }).length;
  }

  [Symbol.dispose](): void {
    bestEffort(() => deleteTree(this.#top));
  }
}
