// `gw merge --queue --batch`. A round puts some of the waiting branches on top of each other, checks the result once,
// and lands all of them or none. The first round takes all that have one target. If a round fails, the culprit is among
// its branches, and the next round takes the first half of those. A half that passes lands, which leaves the culprit in
// the other half. Once one suspect is left it is set aside, and a round takes all the rest again.
//
// Each branch is rebased in its own worktree and put back at once, so a round that fails leaves nothing to undo. A
// branch that conflicts with an earlier one of its round waits for a later round, since that one may never land.

import { isAncestor } from "../../git/read/refs.ts";
import { isLongLived } from "../../repository/protection.ts";
import { branchTip, refresh, refreshRefs, type Repository } from "../../repository/repository.ts";
import type { Unsaved } from "../../status/facts.ts";
import { judgeWorktrees } from "../../status/judge.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { listSome } from "../../sys/words.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { requireUpdatable } from "../update/update.ts";
import { checkThenLand, hasCheck, Overtaken, untilNotOvertaken } from "./check.ts";
import { advance, finishLanding, type Landed } from "./land.ts";
import { hasEdits } from "./plan.ts";
import { commitFirst, type Prepared, prepareLanding, requireRoomInTarget } from "./prepare.ts";
import { type Entry, outcomeOf, type Queue } from "./queue.ts";

interface Candidate extends Prepared {
  entry: Entry;
}

/** Branches that are known to fail together, and how. */
interface Suspects {
  entries: Entry[];
  error: unknown;
}

export async function landInBatches(transaction: Transaction, queue: Queue): Promise<void> {
  for (const entry of queue.entries) {
    if (!queue.pending.includes(entry)) continue;
    await commitFirst(transaction, entry.worktree, ...queue.request(entry)).catch((error) =>
      queue.setAside(entry, error)
    );
  }
  const unfit = new Set<Entry>();
  let suspects: Suspects | null = null;
  for (let first; (first = queue.pending[0]);) {
    const [culprit, ...others] = suspects?.entries ?? [];
    if (culprit && !others.length) {
      queue.setAside(culprit, suspects?.error);
      suspects = null;
    } else suspects = await playRound(transaction, queue, { target: first.target, suspects, unfit });
  }
}

/** Gives those that are suspected afterwards. `unfit` are the worktrees in which a check could not be made. */
async function playRound(
  transaction: Transaction,
  queue: Queue,
  { target, suspects, unfit }: { target: string; suspects: Suspects | null; unfit: Set<Entry> },
): Promise<Suspects | null> {
  const { repo } = queue;
  const half = suspects?.entries.slice(0, suspects.entries.length >> 1);
  let round: Candidate[] = [];
  let host: Entry | undefined;
  try {
    const landings = await untilNotOvertaken(repo, async () => {
      round = await combine(transaction, queue, half ?? queue.pending.filter((entry) => entry.target === target));
      host = round.length && hasCheck(repo) ? await chooseHost(queue, round, unfit) : undefined;
      if (host) queue.checked.add(host);
      return await transaction.allOrNothing((part) => landTogether(part, round, host));
    });
    await queue.keep(transaction, landings);
  } catch (error) {
    const { message } = toFailure(error);
    const entries = round.map(({ entry }) => entry);
    if (outcomeOf(error) === "check-failed") {
      if (entries.length > 1) repo.reporter.note(`${message}\nLooking for the branch that breaks it.`);
      return { entries, error };
    }
    const blamed = error instanceof UnfitHost && host ? [host] : entries;
    if (!blamed.length) throw error;
    for (const entry of blamed) queue.setAside(entry, error);
    if (host) unfit.add(host);
    return null;
  }
  // The other suspects are known to fail on top of the whole half. If a part of it has dropped out, the search starts
  // anew.
  const isWhole = suspects && round.length === half?.length;
  return isWhole ? { ...suspects, entries: suspects.entries.slice(round.length) } : null;
}

/** Prepares each of `entries` on top of the one before. */
async function combine(transaction: Transaction, queue: Queue, entries: Entry[]): Promise<Candidate[]> {
  const round: Candidate[] = [];
  for (const entry of entries) {
    const { worktree, parent } = entry;
    const awaitsParent = parent && queue.pending.includes(parent) && !round.some((one) => one.entry === parent);
    if (awaitsParent || !queue.pending.includes(entry)) continue;
    const [options, place] = queue.request(entry);
    const onto = round.at(-1)?.commit;
    try {
      const prepare = (part: Transaction) => prepareLanding(part, worktree, options, { ...place, onto });
      const prepared = await transaction.allOrNothing((part) => part.temporarily(prepare));
      await requireRoomInTarget(queue.repo, prepared);
      round.push({ entry, ...prepared });
    } catch (error) {
      if (!round.length || !["conflict", "diverged"].includes(toFailure(error).code)) queue.setAside(entry, error);
    }
  }
  await refresh(queue.repo);
  return round;
}

/** The worktree for the check. It is the last of the queue in every round, so that it alone needs the packages. */
async function chooseHost(
  { repo, entries, checked }: Queue,
  round: Candidate[],
  unfit: Set<Entry>,
): Promise<Entry | undefined> {
  for (const entry of entries.toReversed()) {
    const { worktree: { path, branch }, target } = entry;
    if (round.some((one) => one.entry === entry)) return entry;
    const worktree = repo.worktrees.find((one) => one.path === path && one.branch === branch && !one.missing);
    if (!worktree || !branch || target !== round[0]?.entry.target || unfit.has(entry) || isLongLived(repo, branch)) {
      continue;
    }
    const [verdict] = await judgeWorktrees(repo, [worktree]);
    const isHarmless = ({ kind }: Unsaved): boolean => kind === "unpushed" || (kind === "dirty" && checked.has(entry));
    if (verdict?.unsaved.every(isHarmless) && !hasEdits(verdict)) return entry;
  }
}

/** Says that the check could not be made in that worktree, which is no fault of the other branches. */
class UnfitHost extends GwError {}

/** Checks the round in `host`, if there is a check, and lands it. */
async function landTogether(
  transaction: Transaction,
  round: Candidate[],
  host: Entry | undefined,
): Promise<[Entry, Landed][]> {
  const [first, last] = [round[0], round.at(-1)];
  if (!first || !last) return [];
  const { plan } = first;
  if (round.some((one) => one.plan.before !== plan.before)) throw new Overtaken(plan.target);
  const land = async (commit: string): Promise<void> => {
    await requireNothingWithdrawn(transaction.repo, round);
    await advance(transaction, plan, commit, plan.head);
  };
  if (host) await checkIn(transaction, host, round, land);
  else await land(last.commit);
  const landings: [Entry, Landed][] = [];
  for (const { entry, plan, commit } of round) {
    landings.push([entry, await finishLanding(transaction, entry.worktree, plan, { landed: commit, head: plan.head })]);
  }
  return landings;
}

/** A commit that has been added to a branch meanwhile stays there. One that has been taken off it must not land. */
async function requireNothingWithdrawn(repo: Repository, round: Candidate[]): Promise<void> {
  await refreshRefs(repo);
  for (const { plan: { branch, head } } of round) {
    const tip = branchTip(repo, branch);
    if (!tip || !await isAncestor(repo.root, head, tip)) throw new Overtaken(branch);
  }
}

async function checkIn(
  transaction: Transaction,
  { worktree, target }: Entry,
  round: Candidate[],
  land: (commit: string) => Promise<void>,
): Promise<void> {
  const { repo } = transaction;
  const { branch, head } = requireUpdatable(repo, worktree);
  const at = { branch: null, head: round.at(-1)?.commit ?? head };
  const names = listSome(round.map(({ entry }) => `'${entry.worktree.name}'`), 8);
  repo.reporter.note(`Checking ${names} in '${worktree.name}'.`);
  let hasPassed = false;
  const check = { worktree, target, home: { branch, head }, at, originalHead: head };
  await checkThenLand(transaction, check, async (passed) => {
    // A hook that amends may have changed any of the branches, but must have left the target's own commits.
    if (!await isAncestor(repo.root, round[0]?.plan.onto ?? passed, passed)) throw new Overtaken(worktree.name);
    hasPassed = true;
    await land(passed);
  }).catch((error) => {
    const { code, message, hint } = toFailure(error);
    const isHostsFault = !hasPassed && outcomeOf(error) !== "check-failed" && !(error instanceof Overtaken);
    throw isHostsFault ? new UnfitHost(code, message, hint, { cause: error }) : error;
  });
}
