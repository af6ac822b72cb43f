import { commitsOutside } from "../../git/read/commits.ts";
import { readReflog } from "../../git/storage/reflog.ts";
import { isLongLived } from "../../repository/protection.ts";
import { pushRemote } from "../../repository/remote.ts";
import { branchTip, remoteTip, type Repository } from "../../repository/repository.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { cmd, count } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { notePush, pushBranch } from "../../transaction/push.ts";
import type { UpdateOptions, UpdateResult } from "./update.ts";

/**
 * Pushes the published branches of a stack that has just been rebased, parents first, and gives `results` with what
 * came of that. Half a stack would show wrong differences on the forge, so nothing is pushed after a failure.
 */
export async function pushStack(
  transaction: Transaction,
  results: UpdateResult[],
  { dryRun }: UpdateOptions,
): Promise<UpdateResult[]> {
  const { repo } = transaction;
  const all = results.map((result) => ({ ...result, pushed: false }));
  if (all.some(({ error }) => error)) {
    repo.reporter.note("Nothing was pushed, since not all of the stack is updated.");
    return all;
  }
  // No roll-back can take a push back.
  transaction.letChangesStand();
  for (const result of all) {
    const { branch, outcome } = result;
    if (branch === null || outcome === "skipped" || isLongLived(repo, branch)) continue;
    const remote = pushRemote(repo.gitConfig, branch, repo.remote);
    const [tip, lease] = [branchTip(repo, branch), remoteTip(repo, branch, remote)];
    if (!remote || !tip || !lease || (tip === lease && outcome !== "would-update")) continue;
    try {
      await requireSeen(repo, { branch, remote }, tip, lease);
      if (!dryRun) await pushWithLease(transaction, result.path ?? repo.root, { branch, remote }, tip, lease);
    } catch (error) {
      result.error = toFailure(error);
      break;
    }
    repo.reporter.note(`${dryRun ? "Would push" : "Pushed"} '${branch}' to ${remote}.`);
    result.pushed = !dryRun;
  }
  return all;
}

type Destination = { branch: string; remote: string };

/** A lease proves nothing once a fetch has renewed it, so the remote's commit must be one that the branch has had. */
async function requireSeen(
  repo: Repository,
  { branch, remote }: Destination,
  tip: string,
  lease: string,
): Promise<void> {
  const log = await readReflog(repo.workspace.gitDir, `refs/heads/${branch}`);
  const { size } = await commitsOutside(repo.root, [lease], new Set([tip, ...log.map(({ commit }) => commit)]));
  if (size) throw notPushed({ branch, remote }, `${remote} has ${count(size, "commit")} on it that you have never had`);
}

async function pushWithLease(
  transaction: Transaction,
  path: string,
  destination: Destination,
  tip: string,
  lease: string,
): Promise<void> {
  const { branch, remote } = destination;
  const refusal = await pushBranch(transaction, path, remote, branch, lease);
  if (refusal?.reason === "stale-lease") {
    throw notPushed(destination, `it has changed on ${remote} since the last fetch`);
  }
  if (refusal) {
    const hint = "Mend that, then run the command again.";
    throw new GwError("unreachable", `'${branch}' was not pushed: ${refusal.why}`, hint);
  }
  await notePush(transaction, path, destination, tip);
}

function notPushed({ branch, remote }: Destination, why: string): GwError {
  return new GwError(
    "diverged",
    `'${branch}' was not pushed, since ${why}.`,
    `Run \`gw fetch\`, take what you need from ${remote}/${branch} with \`git cherry-pick\`, and then run ` +
      `${cmd`git push --force-with-lease ${remote} ${branch}`}.`,
  );
}
