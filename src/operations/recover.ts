import { withLock } from "../git/workspace_lock.ts";
import { type Claim, type CreateIntent, type Intent, readIntents, takeOver } from "../history/journal.ts";
import { isWhole, putBack } from "../history/trash/put_back.ts";
import { refresh, type Repository } from "../repository/repository.ts";
import { toFailure } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { rollBackCreation } from "./add/roll_back.ts";
import { rollBackMove } from "./move/roll_back.ts";

/** `adding 'feat'`. */
export function describeIntent({ kind, name }: Intent): string {
  return `${{ create: "adding", remove: "removing", undo: "restoring", move: "moving" }[kind]} '${name}'`;
}

/**
 * Sets right what a killed gw left half done: an add, a removal or a move is reversed, an undo is finished.
 * A half-made folder may be in use, so it is left alone unless `wanted` says that it is the one to be made again;
 * that one is waited for if its process still lives. Gives the intents that were dealt with.
 */
export async function recover(
  repo: Repository,
  wanted: (intent: CreateIntent) => boolean = () => false,
): Promise<Intent[]> {
  const recovered: Intent[] = [];
  for (const { path, intent } of readIntents(repo.workspace)) {
    const isWanted = intent.kind === "create" && wanted(intent);
    if (intent.kind === "create" && !isWanted && exists(intent.path)) continue;
    using claim = await takeOver(path, intent, isWanted);
    if (!claim) continue;
    try {
      await settle(repo, claim);
      repo.reporter.note(
        `${intent.kind === "undo" ? "Finished" : "Reversed"} an interrupted command: ${describeIntent(intent)}.`,
      );
      recovered.push(intent);
    } catch (error) {
      const { message, hint } = toFailure(error);
      repo.reporter.warn(`Could not set right an interrupted command (${describeIntent(intent)}): ${message}`, hint);
    }
  }
  return recovered;
}

/** Sets one interrupted operation right. */
export async function settle(repo: Repository, claim: Claim): Promise<void> {
  const { intent } = claim;
  await withLock(repo.workspace, async () => {
    await refresh(repo);
    try {
      if (intent.kind === "create") await rollBackCreation(repo, intent, "trash");
      else if (intent.kind === "move") await rollBackMove(repo, intent);
      else await putBack(repo, intent);
    } catch (error) {
      // It cannot go back, perhaps because its place is taken. As an ordinary entry, `gw undo --as` can restore it.
      if ("entry" in intent && isWhole(repo, intent.entry)) claim.finish();
      throw error;
    }
    claim.finish();
    await refresh(repo);
  });
}
