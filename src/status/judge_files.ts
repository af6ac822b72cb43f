import { gitDirOf } from "../git/storage/git_dir.ts";
import type { Repository } from "../repository/repository.ts";
import { isIncomplete, type Worktree } from "../repository/worktrees.ts";
import { toFailure } from "../sys/errors.ts";
import { isWithin, join } from "../sys/path.ts";
import type { Unsaved } from "./facts.ts";
import { inspectFiles } from "./files.ts";
import { findUnsavedRepositories } from "./nested.ts";
import { unsavedInSubmodules } from "./submodules.ts";

export interface FileOptions {
  /**
   * Set for a verdict that is only shown, or that will be checked again. It lets git use its untracked cache, which
   * assumes that a folder with an unchanged time has the same entries. Some network file systems break that rule.
   */
  forDisplay?: boolean;
  /**
   * Set for a removal that skips the trash. Nested repositories are then searched for at any depth, and every one
   * counts as unsaved. A submodule's commit only counts as pushed if its remote confirms that.
   */
  exhaustive?: boolean;
}

/** What the judge says about a worktree's files. */
export interface FileVerdict {
  dirty: boolean | null;
  conflicted: boolean;
  unsaved: Unsaved[];
  ignored: string[];
  /** Why they could not be checked. */
  fault: string | null;
}

export const NOT_LOOKED_AT: FileVerdict = { dirty: null, conflicted: false, unsaved: [], ignored: [], fault: null };
const NO_FILES: FileVerdict = { ...NOT_LOOKED_AT, dirty: false };

export async function judgeFiles(repo: Repository, worktree: Worktree, options: FileOptions): Promise<FileVerdict> {
  const { path, gitDir } = worktree;
  try {
    if (isIncomplete(worktree)) return NO_FILES;
    if (worktree.missing) {
      return { ...NO_FILES, unsaved: await unsavedInSubmodules(repo, worktree, [], options.exhaustive) };
    }
    if (gitDirOf(path) !== gitDir) return { ...NO_FILES, fault: "its .git does not lead back to this repository" };
    const useCache = options.forDisplay && !/^(false|no|off|0)$/i.test(repo.gitConfig.get("core.untrackedCache") ?? "");
    const { changed, conflicted, ignored, submodules, unreadable, ...state } = await inspectFiles(
      path,
      gitDir,
      useCache,
    );
    const inner = state.untracked.length
      ? repo.worktrees.filter((one) => one !== worktree && isWithin(path, one.path))
      : [];
    // In the gw-tools layout the other worktrees lie inside the main one, and are not its changes.
    const untracked = state.untracked.filter((file) =>
      !inner.some((other) => isWithin(join(path, file, "."), other.path))
    );
    const dirty = changed.length + conflicted.length + untracked.length > 0;
    const unsaved: Unsaved[] = dirty ? [{ kind: "dirty", changed: [...conflicted, ...changed], untracked }] : [];
    if (!worktree.main) {
      const nested = await findUnsavedRepositories(path, ignored, options.exhaustive ?? false);
      unsaved.push(...nested.map((path): Unsaved => ({ kind: "nested-repository", path })));
      unsaved.push(...await unsavedInSubmodules(repo, worktree, submodules, options.exhaustive));
    }
    const fault = unreadable.length ? `the folder '${unreadable[0]}' cannot be read` : null;
    return { dirty, conflicted: conflicted.length > 0, unsaved, ignored, fault };
  } catch (error) {
    return { ...NO_FILES, fault: toFailure(error).message };
  }
}
