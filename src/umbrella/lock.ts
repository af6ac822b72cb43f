import { commitSubject } from "../git/read/history.ts";
import type { Repository } from "../repository/repository.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { requireIdle } from "../transaction/changes/checkout/checkout.ts";
import { chooseRepos, withoutAbsent } from "./choose.ts";
import { type Move, moveTogether, planMoves } from "./move_together.ts";
import { makeCommit, movedPointers, planCommit, type UmbrellaCommit, warnOfSetbacks } from "./pointers.ts";
import type { ReposOptions } from "./results.ts";
import type { Umbrella } from "./umbrella.ts";

export interface LockResult {
  repos: Move[];
  /** Null if no pointer has moved. */
  commit: UmbrellaCommit | null;
}

const SUBJECT_WIDTH = 50;

/**
 * Puts each repository on its `head`, and commits the pointers if any has moved.
 * @throws if any of it cannot be done. All are then on the branches that they were on.
 */
export async function lockRepos(repo: Repository, umbrella: Umbrella, options: ReposOptions): Promise<LockResult> {
  requireIdle(umbrella.path, "The umbrella");
  const repos = await planMoves(withoutAbsent(chooseRepos(umbrella, { all: true }), options.reporter), false, options);
  const moved = await movedPointers(umbrella, repos);
  await warnOfSetbacks(moved, options.reporter);
  const lines = await mapParallel(moved, LOCAL_JOBS, async ({ name, path, commit }) => {
    return `- ${name}: ${shorten(await commitSubject(path, commit))}`;
  });
  const plan = moved.length
    ? await planCommit(umbrella, moved, ["Lock submodule state", "Changed submodules:", ...lines])
    : null;
  const commit = await moveTogether(
    repo,
    "repos lock",
    repos,
    options,
    async (transaction) => plan && !options.dryRun ? await makeCommit(transaction, umbrella, plan) : plan,
  );
  return { repos, commit };
}

function shorten(subject: string): string {
  const characters = [...subject];
  return characters.length > SUBJECT_WIDTH ? `${characters.slice(0, SUBJECT_WIDTH - 3).join("")}...` : subject;
}
