// An operation is reversed whole or not at all, so its changes are first looked at without touching them.
import { isWorktreeTop } from "../git/storage/git_dir.ts";
import { statePath } from "../git/storage/workspace.ts";
import { type Change, refsOf } from "./changes/kinds.ts";
import { Obstacle, type Reversal, type Transaction } from "./changes/change.ts";
import type { RecordedChange } from "./log/record.ts";
import { isOwnPath } from "./changes/ref.ts";
import type { Repository } from "../repository/repository.ts";
import { isIncomplete } from "../repository/worktrees.ts";
import { deleteTree } from "../sys/files.ts";
import { isWithin, join } from "../sys/path.ts";
import { reverseChange } from "./reversal.ts";

/**
 * Those of `changes`, newest first, that are still in effect.
 * @throws an `Obstacle` if later work is in the way of reversing one.
 */
export async function lookAhead(
  changes: RecordedChange[],
  reversal: Omit<Reversal, "finished" | "dryRun">,
): Promise<Change[]> {
  const inEffect: Change[] = [];
  for (const recorded of changes) {
    const { change } = recorded;
    const finished = recorded.finished || reversal.occasion === "undo";
    // How things will stand, once a later change to them has been reversed or a half-made one settled, cannot be seen yet.
    const isHidden = inEffect.some((later) => dependsOn(reversal.transaction.repo, change, later)) ||
      (!finished && change.kind !== "checkout");
    if (isHidden || await reverseChange(recorded, { ...reversal, finished, dryRun: true })) inEffect.push(change);
  }
  return inEffect;
}

/** Lets what a killed gw had finished stand, if the user has gone on from there. */
export async function leaveWhatIsBuiltOn(transaction: Transaction): Promise<void> {
  const { repo, record } = transaction;
  // gw's own temporary worktree goes in any case.
  const changes = record.changes.filter(({ kept, change }) =>
    !kept && !isWithin(statePath(repo.workspace), change.path)
  );
  try {
    await transaction.allOrNothing((part) =>
      lookAhead(changes.toReversed(), { transaction: part, record, occasion: "recovery" })
    );
  } catch (error) {
    // The roll-back will meet any other failure again, and tell of it.
    if (!(error instanceof Obstacle)) return;
    transaction.leave(error, changes);
    const added = changes.flatMap(({ kept, change }) => kept && change.kind === "add" ? change.path : []);
    for (const { path, gitDir } of repo.worktrees.filter(isIncomplete)) {
      if (added.includes(path)) deleteTree(join(gitDir, "locked"));
    }
  }
}

/** Whether two changes are about the same worktree or branch. */
function dependsOn(repo: Repository, one: Change, other: Change): boolean {
  const subjects = (change: Change): string[] => {
    if (change.kind === "config") return [];
    const repository = isOwnPath(repo, change.path) || !isWorktreeTop(change.path) ? "" : change.path;
    return [...change.kind === "ref" ? [] : [change.path], ...refsOf(change).map((ref) => `${repository}:${ref}`)];
  };
  if (one.kind === "add" && other.kind === "files") return false;
  return (other.kind === "remove" && isWithin(other.path, one.path)) ||
    subjects(one).some((name) => subjects(other).includes(name));
}
