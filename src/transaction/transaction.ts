import { requireSupported } from "../git/storage/unsupported.ts";
import { expireHistory } from "./log/history.ts";
import { type Reversal, Transaction } from "./changes/change.ts";
import { migratePendingFiles } from "./log/pending_files.ts";
import { emptyRecord, newHeader, type OperationRecord, type RecordedChange, recordFiles } from "./log/record.ts";
import { RecordWriter } from "./log/writer.ts";
import { knowsTrashDays } from "./trash/inventory.ts";
import { refresh, type Repository } from "../repository/repository.ts";
import { toGwError } from "../sys/errors.ts";
import { lstat } from "../sys/files.ts";

/** Loaded late, since few runs need it. */
async function reverse(change: RecordedChange, reversal: Reversal): Promise<boolean> {
  return await (await import("./reversal.ts")).reverseChange(change, reversal);
}

/**
 * Runs `steps` as one operation in the history, which `gw undo` can take back.
 * @throws what `steps` throws, after reversing their changes.
 */
export async function transact<T>(
  repo: Repository,
  command: string,
  steps: (transaction: Transaction) => Promise<T>,
  reverses: string | null = null,
): Promise<T> {
  requireSupported(repo.workspace);
  using writer = new RecordWriter(repo.workspace, emptyRecord(newHeader(repo, command, reverses)));
  let interrupted = false;
  try {
    return await new Transaction(repo, writer, reverse).allOrNothing(async (transaction) => {
      const result = await steps(transaction);
      transaction.keepChanges();
      return result;
    });
  } catch (error) {
    interrupted = toGwError(error).code === "interrupted";
    if (interrupted && writer.record.count && !writer.record.changes.length && !writer.hasMetLaterWork) {
      repo.reporter.note("Interrupted; everything is as it was.");
    }
    throw error;
  } finally {
    if (writer.record.count && knowsTrashDays(repo)) expireHistory(repo.workspace, repo.settings.trashDays);
    writer.end({ interrupted });
  }
}

/** Reverses what a killed gw left half done, newest first, and gives those records as they were found. */
export async function recover(repo: Repository): Promise<OperationRecord[]> {
  migratePendingFiles(repo);
  const recovered: OperationRecord[] = [];
  for (const file of recordFiles(repo.workspace, "running")) {
    using writer = RecordWriter.takeOver(repo.workspace, file);
    if (!writer) continue;
    const found = { ...writer.record, changes: writer.record.changes.filter(({ kept }) => !kept) };
    // Whatever was written after its last line is someone else's.
    writer.record.ended = lstat(file)?.mtime?.toISOString() ?? null;
    const transaction = new Transaction(repo, writer, reverse);
    await (await import("./recovery.ts")).leaveWhatIsBuiltOn(transaction);
    if (!await transaction.rollBack("recovery", () => true)) continue;
    writer.end({ interrupted: true });
    if (!found.changes.length) continue;
    if (!writer.hasMetLaterWork) repo.reporter.note(`Reversed \`${found.commandLine}\`, which had been interrupted.`);
    recovered.push(found);
    await refresh(repo);
  }
  return recovered;
}
