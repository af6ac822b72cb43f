// A checkout that is made ahead, in gw's own folder and out of git's sight: while `add` plans, or as the spare.
import * as v from "valibot";
import { checkoutConditions, ownFilters } from "../../../git/storage/checkout_conditions.ts";
import { fields, git, type GitOptions, tryGit } from "../../../git/run.ts";
import { diffTrees } from "../../../git/read/trees.ts";
import { statePath, type Workspace } from "../../../git/storage/workspace.ts";
import { discard } from "../../trash/entries.ts";
import type { Repository } from "../../../repository/repository.ts";
import type { Worktree } from "../../../repository/worktrees.ts";
import { bestEffort, deleteTree, exists, lstat, readText } from "../../../sys/files.ts";
import { pause } from "../../../sys/interrupt.ts";
import { allFinished } from "../../../sys/parallel.ts";
import { ancestors, basename, join } from "../../../sys/path.ts";
import type { ProcessOptions } from "../../../sys/process.ts";
import { randomId } from "../../../sys/random_id.ts";
import { writeAtomic } from "../../../sys/write_atomic.ts";
import { addingFrom, checkOutFiles, parallelCheckout } from "./populate.ts";

const ABOUT = v.object({ version: v.literal(1), commit: v.string(), conditions: v.string() });
type About = v.InferOutput<typeof ABOUT>;

export function preparedPath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "prepared", ...parts);
}

export class PreparedCheckout implements AsyncDisposable {
  readonly #aborter = new AbortController();
  #isReady: Promise<boolean> = Promise.resolve(false);

  /** `lock` tells others that the folder is in use. */
  private constructor(
    private readonly repo: Repository,
    private readonly folder: string,
    private readonly lock: Deno.FsFile,
    private readonly about: About,
    private readonly isSpare: boolean,
  ) {}

  /** Starts to check `commit` out. Null where that would be of no use. */
  static start(repo: Repository, commit: string, place: string): PreparedCheckout | null {
    const conditions = conditionsOf(repo);
    const disk = (path: string) => [...ancestors(path)].map(lstat).find(Boolean)?.dev;
    if (conditions === null || disk(place) !== disk(repo.workspace.gitDir)) return null;
    const folder = preparedPath(repo.workspace, randomId());
    Deno.mkdirSync(join(folder, "files"), { recursive: true });
    const lock = Deno.openSync(folder);
    lock.lockSync(true);
    const prepared = new PreparedCheckout(repo, folder, lock, { version: 1, commit, conditions }, false);
    prepared.#isReady = prepared.#git(["read-tree", "--reset", "-u", "--no-recurse-submodules", commit]);
    return prepared;
  }

  /** Takes the spare, if there is one and no other gw has it, and starts to clear it of strays. */
  static claimSpare(repo: Repository): PreparedCheckout | null {
    const [spare, folder] = [preparedPath(repo.workspace, "spare"), preparedPath(repo.workspace, randomId())];
    const lock = bestEffort(() => Deno.openSync(spare));
    if (!lock?.tryLockSync(true) || bestEffort(() => Deno.renameSync(spare, folder)) === null) {
      return lock?.close() ?? null;
    }
    const { success, output } = v.safeParse(
      ABOUT,
      bestEffort(() => JSON.parse(readText(join(folder, "about.json")) ?? "")),
    );
    const isWhole = success && output.conditions === conditionsOf(repo) && exists(join(folder, "index")) &&
      lstat(join(folder, "files"))?.isDirectory;
    if (!isWhole) {
      discard(repo.workspace, folder);
      return lock.close() ?? null;
    }
    const prepared = new PreparedCheckout(repo, folder, lock, output, true);
    prepared.#isReady = prepared.#git(["clean", "-ffdxq"]);
    return prepared;
  }

  /** False if git fails. Filters whose output could differ are left for the worktree itself to run. */
  async #git(args: string[]): Promise<boolean> {
    const { repo, folder } = this;
    const files = join(folder, "files");
    const unfiltered = ownFilters(repo.gitConfig).flatMap((name) =>
      [["smudge", ""], ["process", ""], ["clean", ""], ["required", "false"]].map((
        [key, value],
      ) => [`filter.${name}.${key}`, value])
    );
    const options: GitOptions & Pick<ProcessOptions, "signal"> = {
      env: {
        GIT_DIR: addingFrom(repo).gitDir,
        GIT_WORK_TREE: files,
        GIT_INDEX_FILE: join(folder, "index"),
        GIT_TERMINAL_PROMPT: "0",
      },
      config: {
        ...parallelCheckout(repo),
        ...Object.fromEntries(unfiltered),
        ...{
          "core.splitIndex": "false",
          "core.fsmonitor": "false",
          "core.untrackedCache": "false",
        },
      },
      hooks: false,
      signal: this.#aborter.signal,
      offline: true,
    };
    return await tryGit(files, args, options).then(({ ok }) => ok, () => false);
  }

  /** Leaves it as the spare, with an index that git need not check against the files' contents again. */
  async keepAsSpare(): Promise<void> {
    if (!await this.#isReady) return;
    // Git trusts a file's time only if the index was written in a later second.
    await pause(1010 - Date.now() % 1000);
    if (!await this.#git(["update-index", "--refresh", "--force-write-index"])) return;
    writeAtomic(join(this.folder, "about.json"), JSON.stringify(this.about));
    bestEffort(() => Deno.renameSync(this.folder, preparedPath(this.repo.workspace, "spare")));
  }

  /** Puts its files into a worktree that has just been registered at `commit`. False if that must be checked out as usual. */
  async moveInto({ path, gitDir }: Worktree, commit: string): Promise<boolean> {
    const { repo, folder, about } = this;
    const [isReady, differences] = await allFinished([
      this.#isReady,
      diffTrees(repo.root, about.commit, commit).catch(() => null),
    ]);
    // Other attributes may change files that are the same in both commits.
    const hasOtherRules = !differences ||
      [...differences.keys()].some((file) => /(^|\/)\.(gitattributes|lfsconfig)"?$/.test(file));
    const files = join(folder, "files");
    if (
      !isReady || hasOtherRules || about.conditions !== conditionsOf(repo) || lstat(path)?.dev !== lstat(files)?.dev
    ) {
      return discard(repo.workspace, folder), false;
    }
    deleteTree(join(files, ".git"));
    Deno.renameSync(join(path, ".git"), join(files, ".git"));
    Deno.renameSync(files, path);
    Deno.renameSync(join(folder, "index"), join(gitDir, "index"));
    deleteTree(folder);
    const filtered = ownFilters(repo.gitConfig).map((name) => `:(attr:filter=${name})`);
    const stale = filtered.length ? fields(await git(path, ["ls-files", "-z", "--", ...filtered]), "\0") : [];
    for (const file of stale) deleteTree(join(path, file));
    // The reset also writes afresh whatever has been altered in the spare.
    if (this.isSpare || stale.length || differences.size) await checkOutFiles(repo, { name: basename(path), path });
    return true;
  }

  /** A spare that was not used goes back. */
  async [Symbol.asyncDispose](): Promise<void> {
    using _ = this.lock;
    if (!exists(this.folder)) return;
    if (!this.isSpare) bestEffort(() => this.#aborter.abort());
    await this.#isReady;
    if (this.isSpare) bestEffort(() => Deno.renameSync(this.folder, preparedPath(this.repo.workspace, "spare")));
    bestEffort(() => deleteTree(this.folder));
  }
}

function conditionsOf(repo: Repository): string | null {
  const isPlain = ownFilters(repo.gitConfig).every((name) => /^[\w-]+$/.test(name));
  return isPlain ? checkoutConditions(repo.gitConfig, addingFrom(repo).gitDir) : null;
}
