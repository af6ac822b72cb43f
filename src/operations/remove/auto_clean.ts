import { statePath } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { refresh, type Repository } from "../../repository/repository.ts";
import { toFailure } from "../../sys/errors.ts";
import { readText } from "../../sys/files.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { applyRemoval, type RemovalResult } from "./apply.ts";
import { planClean } from "./select.ts";

const DAY_MS = 86_400_000;

/** Cleans old worktrees if `autoClean` is set and it has not run today. It never takes `spare`, and never throws. */
export async function autoClean(repo: Repository, spare: string): Promise<RemovalResult[]> {
  if (!repo.settings.autoClean) return [];
  try {
    const stamp = statePath(repo.workspace, "last-auto-clean");
    const isDue = await withLock(repo.workspace, () => {
      if (Math.abs(Date.now() - Date.parse(readText(stamp) ?? "")) < DAY_MS) return false;
      writeAtomic(stamp, new Date().toISOString());
      return true;
    });
    if (!isDue) return [];
    await refresh(repo);
    return await applyRemoval(
      repo,
      await planClean(repo, { olderThan: repo.settings.cleanThreshold, spare: [spare] }, "auto-clean"),
    );
  } catch (error) {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(`Auto-clean did not run: ${message}`, hint);
    return [];
  }
}
