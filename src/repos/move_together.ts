import { readGitConfig } from "../git/config.ts";
import type { Concurrency } from "../git/run_across.ts";
import { carrySubmodules } from "../integrate/carry_submodules.ts";
import { fetchUpstream, upstreamOf } from "../submodules/upstream.ts";
import { GwError, toFailure, toGwError } from "../sys/errors.ts";
import { uninterrupted } from "../sys/interrupt.ts";
import { LOCAL_JOBS } from "../sys/parallel.ts";
import { applyMove, type BranchMove, planMove, undoMove } from "./branch_move.ts";
import { readBranches } from "./branches.ts";
import { type Done, type Failed, failures, inEach, jointError, type ReposOptions, successes } from "./results.ts";
import { requirePresent, type SubRepo } from "./umbrella.ts";

export type Move = Done<BranchMove>;

/**
 * Works out how each repository gets onto its `head`. The remote is asked only about a branch that is unknown here.
 * @throws with every reason, if any of them cannot.
 */
export async function planMoves(repos: SubRepo[], create: boolean, concurrency: Concurrency): Promise<Move[]> {
  const plans = await inEach(repos, "Checking", concurrency, async (repo, connect) => {
    requirePresent(repo);
    const { name, path, head } = repo;
    const config = await readGitConfig(path);
    const upstream = upstreamOf(config, head);
    let branches = await readBranches(path);
    if (upstream && !branches.tips.has(`refs/heads/${head}`) && !branches.tips.has(upstream.ref)) {
      await fetchUpstream(path, config, upstream, connect).catch((error) => {
        if (!(error instanceof GwError) || error.code !== "unreachable") throw error;
        concurrency.reporter.warn(`'${name}' cannot tell whether its remote has '${head}'. ${error.message}`);
      });
      branches = await readBranches(path);
    }
    return await planMove(path, { branches, config }, head, create);
  });
  refuseIfAny(failures(plans));
  return successes(plans);
}

/** Makes all the moves and then runs `finish`. If any of that fails, every repository is put back where it was. */
export async function moveTogether<T>(
  moves: Move[],
  { reporter, dryRun }: ReposOptions,
  finish: () => T | Promise<T>,
): Promise<T> {
  if (dryRun) return await finish();
  let result: T;
  try {
    const concurrency = { jobs: LOCAL_JOBS, reporter };
    refuseIfAny(
      failures(await inEach(moves, "Switching", concurrency, async (move) => (await applyMove(move.path, move), {}))),
    );
    result = await finish();
  } catch (thrown) {
    const undone = await uninterrupted(() =>
      Promise.all(
        moves.map((move) =>
          undoMove(move.path, move).then(() => [], (error) => [{ ...move, error: toFailure(error) }])
        ),
      )
    );
    const stuck = undone.flat();
    if (!stuck.length) throw thrown;
    throw jointError("partly-failed", `${toGwError(thrown).message}\nThese could not be switched back:`, stuck);
  }
  for (const { path, from, commit } of moves) {
    if (commit !== from.commit) await carrySubmodules(path, from.commit, { reporter, switched: true });
  }
  return result;
}

function refuseIfAny(failed: Failed[]): void {
  if (failed[0]) throw jointError(failed[0].error.code, "No repository was switched.", failed);
}
