// Runs `merge.pre` on the tree that is about to land. A check may take an hour, so no worktree is held meanwhile: other
// gw commands go on, the hook may call gw, and someone may even work on in the worktree. Afterwards gw looks at what
// has happened there. The hook's own commits count as checked. After anyone else's commit, or an edit to a tracked
// file, the check proves nothing.

import { readCheckout } from "../../git/read/checkout.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import { readReflog } from "../../git/storage/reflog.ts";
import { GitTrace } from "../../git/storage/trace.ts";
import { hookCommands, runHooks } from "../../hooks/run.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { inspectFiles } from "../../status/files.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { refuse } from "../../sys/guard.ts";
import { allFinished } from "../../sys/parallel.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { changedMeanwhile, holdCheckout } from "../../transaction/changes/checkout/checkout.ts";
import { integrate } from "../../transaction/changes/checkout/integrate.ts";
import { followWithSubmodules } from "../../transaction/submodules/follow.ts";
import { keepLaterCommits, type OnBranch, type Position } from "./later_commits.ts";

/** Says that the target or the worktree has moved since the landing was prepared, so it must begin again. */
export class Overtaken extends GwError {
  constructor(what: string) {
    super("wrong-state", `'${what}' has moved meanwhile.`, "Run the command again once nothing else changes it.");
  }
}

/** Says that what has passed is not what would land. */
export class EditedDuringCheck extends GwError {
  constructor(name: string, files: string[]) {
    super(
      "unsaved-work",
      `'${name}' was edited during the check, so what passed is not what would land: ${listSome(files)}.`,
      "Commit the edits on the branch that they belong to, then run the command again. A formatter must commit its own.",
    );
  }
}

const MOST_TRIES = 5;

/** Runs `land` again for as long as it is overtaken, up to a limit. */
export async function untilNotOvertaken<T>(
  { reporter }: Repository,
  land: (isRetry: boolean) => Promise<T>,
): Promise<T> {
  for (let tries = 1;; tries++) {
    try {
      return await land(tries > 1);
    } catch (error) {
      if (!(error instanceof Overtaken) || tries === MOST_TRIES) throw error;
      reporter.note(`${error.message} Starting again.`);
    }
  }
}

export function hasCheck(repo: Repository): boolean {
  return hookCommands(repo, "hooks.merge.pre").length > 0;
}

export interface Check {
  worktree: Worktree;
  target: string;
  /**
   * Where the worktree is now, and where it is to be during the check: on a later commit of its branch, or detached.
   */
  home: OnBranch;
  at: Position;
  /** Where the branch was before any rebase. Its submodules still go with that commit. */
  originalHead: string;
  /** The branch stays, and so is to get the hook's commits even if they land. */
  livesOn?: boolean;
}

/**
 * Runs the check, and if it passes calls `land` with the commit that passed. That is `at`, unless the hook has
 * committed. The worktree is back at `home` afterwards, with any commits made meanwhile that have not landed.
 * @throws if the check fails, or the worktree has changed under it.
 */
export function checkThenLand(
  transaction: Transaction,
  check: Check,
  land: (passed: string) => Promise<void>,
): Promise<string> {
  const { worktree, home, at } = check;
  const moves = at.branch !== home.branch || at.head !== home.head;
  return transaction.temporarily(async (trial) => {
    await trial.allOrNothing(async (part) => {
      const checkout = await holdCheckout(part, worktree, home);
      const action = at.branch === null ? "switch" : "fast-forward";
      // With that `source`, a recovery does not take the commit for work that only this branch holds.
      if (moves) await integrate(part, checkout, { action, branch: at.branch, commit: at.head, source: home.head });
      await followWithSubmodules(part, worktree, check.originalHead);
    });
    using trace = new GitTrace();
    const logged = (await readReflog(worktree.gitDir, "HEAD")).length;
    const isHooksWork = async (head: string | null): Promise<boolean> => {
      const moves = (await readReflog(worktree.gitDir, "HEAD")).slice(logged);
      // A `git stash` is logged too, and leaves HEAD where it is.
      const commits = moves.filter(({ commit }, index) => commit !== (moves[index - 1]?.commit ?? at.head));
      return commits.at(-1)?.commit === head && commits.length === trace.countCommits(worktree.path);
    };
    let landed = at.head;
    try {
      const passed = await runCheck(trial.repo, check, trace.env);
      if (passed !== at.head && !await isHooksWork(passed)) throw new Overtaken(worktree.name);
      await land(passed);
      if (!check.livesOn) landed = passed;
      return passed;
    } finally {
      if (moves) await keepLaterCommits(trial, worktree, { home, left: at, landed, isHooksWork });
    }
  });
}

/** Gives the commit that the worktree is at afterwards. */
async function runCheck(
  repo: Repository,
  { worktree, target, at, originalHead }: Check,
  env: Record<string, string>,
): Promise<string> {
  const { name, path, gitDir } = worktree;
  await runHooks(repo, "hooks.merge.pre", "pre_merge", { ...worktree, base: target, env }).catch((error) => {
    const { code, message, hint } = toFailure(error);
    if (code !== "hook-failed" || at.head === originalHead) throw error;
    // The branch may well pass as it is, and it is about to be put back so.
    const update = cmd`gw update --from ${`refs/heads/${target}`}`;
    throw new GwError(code, message, `${update} brings in what the branch was checked with. ${hint}`, { cause: error });
  });
  if (!isWorktreeTop(path)) throw changedMeanwhile(name);
  const [{ branch, head }, { changed, untracked }] = await allFinished([
    readCheckout(path),
    inspectFiles(path, gitDir),
  ]);
  if (changed.length) refuse(new EditedDuringCheck(name, changed));
  if (branch !== at.branch || head === null) throw new Overtaken(name);
  if (untracked.length) {
    repo.reporter.warn(
      `The check has passed with untracked files in '${name}', which do not land: ${listSome(untracked)}.`,
      "If the check writes them, add them to .gitignore.",
    );
  }
  return head;
}
