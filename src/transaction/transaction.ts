// A transaction is the only way to change a repository. `transact` first recovers what a killed gw left half done. It
// then runs the command's steps, which write each change to the log before they make it, and keep whatever they are
// about to overwrite. If the steps throw, their changes are reversed. At the end the repository is read again.
//
// `changes/` has the kinds of change, `log/` their records, and `trash/` what they set aside. One table, in
// `reversal.ts`, serves all three ways back: the roll-back in `part.ts`, `recovery.ts` and `undo.ts`.

import { requireSupported } from "../git/storage/unsupported.ts";
import { refreshConfig, refreshRefs, refreshWorktrees, type Repository } from "../repository/repository.ts";
import { toFailure, toGwError } from "../sys/errors.ts";
import { allFinished } from "../sys/parallel.ts";
import type { RepositoryPart, Transaction } from "./changes/change.ts";
import { expireHistory } from "./log/expiry.ts";
import { newRecord } from "./log/record.ts";
import { noteUnrecorded } from "./log/unrecorded.ts";
import { RecordWriter } from "./log/writer.ts";
import { type Outdated, Part } from "./part.ts";
import { recover } from "./recovery.ts";
import { freeStore, knowsTrashDays } from "./trash/inventory.ts";

/** These often find nothing to do, and an undo that follows one must not take an older operation back in silence. */
const OFTEN_IDLE = ["update", "pull", "lock", "unlock", "repos update", "repos lock"];

export interface TransactOptions {
  /** The record that this operation undoes or redoes. */
  reverses?: string;
  /** The steps only look, so nothing is recovered either. */
  dryRun?: boolean;
}

/**
 * Runs `steps` as one operation in the history, which `gw undo` can take back.
 * @throws what `steps` throws, after reversing their changes.
 */
export async function transact<T>(
  repo: Repository,
  command: string,
  steps: (transaction: Transaction) => Promise<T>,
  { reverses, dryRun }: TransactOptions = {},
): Promise<T> {
  requireSupported(repo.workspace);
  if (!dryRun) await recover(repo);
  using writer = new RecordWriter(repo.workspace, newRecord(repo, command, { reverses: reverses ?? null }));
  const { record } = writer;
  const root = new Part(repo, writer);
  let interrupted = false;
  try {
    return await root.allOrNothing(async (transaction) => {
      const result = await steps(transaction);
      await readAgain(repo, root.outdated);
      transaction.letChangesStand();
      if (!record.stands && !dryRun && OFTEN_IDLE.includes(command)) {
        await noteUnrecorded(repo.workspace, { commandLine: record.commandLine, isIdle: true });
      }
      return result;
    });
  } catch (error) {
    interrupted = toGwError(error).code === "interrupted";
    if (interrupted && record.count && !record.changes.length && !writer.hasMetLaterWork) {
      repo.reporter.note("Interrupted; everything is as it was.");
    }
    // The first error is the one to tell of.
    if (!interrupted) await readAgain(repo, root.outdated).catch(toFailure);
    throw error;
  } finally {
    if (record.count && knowsTrashDays(repo)) expireHistory(repo.workspace, repo.settings.trashDays);
    writer.end({ interrupted });
    if (!interrupted) await freeStore(repo);
  }
}

/** Reads again what the changes have touched, unless the steps have done so since. */
async function readAgain(repo: Repository, outdated: Outdated): Promise<void> {
  const isOutdated = (part: RepositoryPart): boolean => outdated.get(part) === repo[part];
  await allFinished([isOutdated("refs") && refreshRefs(repo), isOutdated("gitConfig") && refreshConfig(repo)]);
  if (isOutdated("worktrees")) await refreshWorktrees(repo);
}
