import { gitSays } from "../../git/failure.ts";
import { git, tryGit } from "../../git/run.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { isIndexDamage } from "../../git/storage/index_file.ts";
import { takeLock, withLock } from "../../git/storage/workspace_lock.ts";
import { findMovedWorktrees, hasLostLink, isMisplaced } from "../../repository/moved.ts";
import { findWorktree, headOf, refresh, type Repository } from "../../repository/repository.ts";
import { isIncomplete, readWorktreeAt, type Worktree } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { exists } from "../../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { join, relative } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import { redirectFiles } from "../../transaction/changes/files.ts";
import { linkWorktree } from "../../transaction/changes/link.ts";
import { busyPaths } from "../../transaction/log/history.ts";
import { transact } from "../../transaction/transaction.ts";
import { readTrash, type TrashEntry } from "../../transaction/trash/entries.ts";
import { clearRecord } from "../remove/clear_record.ts";
import { restore } from "../undo/restore.ts";
import type { Finding } from "./check.ts";

export function misplacedWorktrees(repo: Repository, paths: string[]): Finding[] {
  const moved = findMovedWorktrees(repo, paths);
  const busy = busyPaths(repo.workspace);
  const unmatched = paths.filter((path) => !repo.worktrees.some((one) => one.path === path || moved.get(one) === path));
  const strangers = unmatched.filter((path) => !findClearedRecord(repo, path));
  const ofWorktree = (worktree: Worktree): Finding[] => {
    const { name, path, gitDir } = worktree;
    const reconnect = (message: string, at: string): Finding[] => [
      {
        severity: "fault",
        message,
        hint: "Reconnect it.",
        fix: () => withLock(repo.workspace, () => relink(repo, worktree, at, gitDir)),
      },
    ];
    const newPath = moved.get(worktree);
    if (newPath) return reconnect(`'${name}' has moved from ${path} to ${newPath}.`, newPath);
    if (!isMisplaced(worktree)) {
      return gitDirOf(path) === gitDir
        ? []
        : reconnect(`The .git of '${name}' does not lead to this repository.`, path);
    }
    if (worktree.lockReason !== null) {
      return [{
        severity: "advice",
        message: `The folder of the locked '${name}' is not at ${path}.`,
        hint: "Mount its disk.",
      }];
    }
    if (hasLostLink(worktree)) {
      return reconnect(`'${name}' has lost its .git file.`, path);
    }
    const fix = () =>
      transact(repo, "doctor", async (transaction) => {
        using _ = await takeLock(repo.workspace);
        await refresh(repo);
        // Another gw may have made it afresh meanwhile.
        const stale = repo.worktrees.find((one) => one.gitDir === gitDir && one.path === path && isMisplaced(one));
        if (stale) await clearRecord(transaction, stale, "doctor");
      });
    const message = worktree.missing
      ? `The folder of '${name}' is gone: ${path}`
      : `${path} belongs to another repository, ${gitDirOf(path)}.`;
    // A path that could not be matched may be this very worktree, so nothing is cleared then.
    return [{
      severity: "fault",
      message,
      hint: "Clear its record into the trash. If it was only moved, `gw repair <new path>` reconnects it.",
      fix: strangers.length ? undefined : fix,
    }];
  };
  return [
    ...repo.worktrees.filter((one) => !one.main && !isIncomplete(one) && !busy.includes(one.path)).flatMap(ofWorktree),
    ...unmatched.map((path) => withoutRecord(repo, path)),
  ];
}

async function relink(
  { workspace }: Repository,
  was: { name: string; path: string },
  path: string,
  record: string,
): Promise<void> {
  await linkWorktree(path, record);
  redirectFiles(workspace, was.path, readWorktreeAt(workspace, path) ?? was);
}

function withoutRecord(repo: Repository, path: string): Finding {
  const entry = findClearedRecord(repo, path);
  if (!entry) {
    const hint = "Name the folder that holds the worktree's .git file.";
    return { severity: "fault", message: `${path} is not a worktree of this repository.`, hint };
  }
  const fix = async (): Promise<void> => {
    const { error } = await transact(repo, "doctor", (transaction) => restore(transaction, { ...entry, path }));
    if (error) throw new GwError(error.code, error.message, `${error.hint} Then run ${cmd`gw repair ${path}`} again.`);
    await withLock(repo.workspace, async () => {
      await refresh(repo);
      await relink(repo, entry, path, findWorktree(repo, path).gitDir);
    });
  };
  return {
    severity: "fault",
    message: `'${entry.name}' has moved from ${entry.path} to ${path}, and its record is in the trash.`,
    hint: "Bring the record back, and reconnect it.",
    fix,
  };
}

export async function unreadableWorktrees(repo: Repository): Promise<Finding[]> {
  const present = repo.worktrees.filter((one) =>
    !one.missing && !isIncomplete(one) && gitDirOf(one.path) === one.gitDir
  );
  const findings = await mapParallel(present, LOCAL_JOBS, async (worktree): Promise<Finding[]> => {
    const { name, path, gitDir } = worktree;
    const result = await tryGit(path, ["status", "--porcelain", "--untracked-files=no", "--ignore-submodules"], {
      env: { GIT_OPTIONAL_LOCKS: "0" },
    });
    // Without an index, git takes every file for deleted.
    const isLost = result.ok && result.stdout !== "" && !exists(join(gitDir, "index"));
    if (result.ok && !isLost) return [];
    if (!isLost && !isIndexDamage(result.stderr)) {
      return [{ severity: "fault", message: `git cannot read '${name}': ${gitSays(result)}`, hint: "Run `git fsck`." }];
    }
    const kept = join(gitDir, `index.corrupt-${Date.now()}`);
    const fix = async (): Promise<void> => {
      // Built beside the old one, so that there is never a moment without an index.
      await git(path, ["read-tree", headOf(repo, worktree) ?? "--empty"], {
        env: { GIT_INDEX_FILE: join(gitDir, "index.gw-new") },
      });
      if (!isLost) Deno.copyFileSync(join(gitDir, "index"), kept);
      Deno.renameSync(join(gitDir, "index.gw-new"), join(gitDir, "index"));
      await tryGit(path, ["update-index", "-q", "--refresh"]);
    };
    return [{
      severity: "fault",
      message: `The index of '${name}' is ${isLost ? "missing" : "corrupt"}.`,
      hint: `Rebuild it from HEAD${isLost ? "" : `, keep the old one as ${kept}`}, and leave the files untouched.`,
      fix,
    }];
  });
  return findings.flat();
}

/** The trash entry with the record of `folder`, if that was cleared because the folder could not be found. */
export function findClearedRecord({ workspace }: Repository, folder: string): TrashEntry | undefined {
  const pointer = gitDirOf(folder);
  return readTrash(workspace).entries.find(({ kind, recordId, root }) =>
    kind === "record" && recordId &&
    [workspace.gitDir, join(root, relative(workspace.root, workspace.gitDir))]
      .some((gitDir) => pointer === join(gitDir, "worktrees", recordId))
  );
}
