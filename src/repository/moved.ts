import { gitDirOf } from "../git/storage/git_dir.ts";
import { commonDirAround } from "../git/storage/names.ts";
import { bestEffort, isFolder, isOccupied, readFolder } from "../sys/files.ts";
import { basename, dirname, join } from "../sys/path.ts";
import { baseFolder } from "./placement.ts";
import type { Repository } from "./repository.ts";
import type { Worktree } from "./worktrees.ts";

const MAX_DEPTH = 4;
const MAX_FOLDERS = 3000;

/** Whether the worktree's folder is gone, or belongs to the repository that this one is a copy of. */
export function isMisplaced(worktree: Worktree): boolean {
  const owner = worktree.missing ? null : gitDirOf(worktree.path);
  return !worktree.main && (worktree.missing || (owner !== null && owner !== worktree.gitDir && isFolder(owner)));
}

/** Whether the worktree's files are still there, and only the `.git` among them is gone. */
export function hasLostLink({ missing, path }: Worktree): boolean {
  return missing && isFolder(path) && isOccupied(path);
}

/** Where worktrees that were moved by hand are now, if they are at one of `known` or anywhere nearby. */
export function findMovedWorktrees(repo: Repository, known: string[] = []): Map<Worktree, string> {
  const lost = repo.worktrees.filter(isMisplaced);
  const moved = new Map<Worktree, string>();
  const base = baseFolder(repo.workspace, repo.settings);
  const nearby = [base, repo.root, ...lost.map(({ path }) => dirname(path)), dirname(repo.root)];
  const queue = [...new Set([...known, ...nearby])].map((folder) => ({ folder, depth: 0 }));
  const seen = new Set<string>();
  for (const { folder, depth } of queue) {
    if (moved.size === lost.length || seen.size > MAX_FOLDERS) break;
    if (seen.has(folder)) continue;
    seen.add(folder);
    const pointer = bestEffort(() => gitDirOf(folder));
    const owner = pointer &&
      lost.find((worktree) => !moved.has(worktree) && pointsTo(repo, folder, pointer, worktree, known));
    if (owner) moved.set(owner, folder);
    if ((pointer && folder !== repo.root) || depth === MAX_DEPTH) continue;
    const inside = (bestEffort(() => readFolder(folder)) ?? []).filter(({ name, isDirectory }) =>
      isDirectory && !/^(\.git|\.bare|node_modules|objects|gw)$/.test(name)
    );
    queue.push(...inside.map(({ name }) => ({ folder: join(folder, name), depth: depth + 1 })));
  }
  return moved;
}

/** Whether `folder`, whose `.git` names `pointer`, is the lost `worktree`. */
function pointsTo(repo: Repository, folder: string, pointer: string, worktree: Worktree, known: string[]): boolean {
  if (pointer === worktree.gitDir) return true;
  const oldGitDir = commonDirAround(pointer, basename(worktree.gitDir));
  if (!oldGitDir || repo.worktrees.some(({ path }) => path === folder)) return false;
  // The repository has moved too. Another repository's record may have the same name, so the places must match up.
  const oldRoot = repo.root === repo.workspace.gitDir ? oldGitDir : dirname(oldGitDir);
  const movedAlong = worktree.path.startsWith(oldRoot) &&
    [repo.root, join(dirname(repo.root), basename(oldRoot))].some((root) =>
      folder === root + worktree.path.slice(oldRoot.length)
    );
  return movedAlong || (known.includes(folder) && !isFolder(pointer));
}
