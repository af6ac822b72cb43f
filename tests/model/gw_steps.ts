import { addWorktree, applyRemoval, findWorktree, moveWorktree, planClean, planRemoval, undo } from "../../src/mod.ts";
import type { RemovalPlan, Repository } from "../../src/mod.ts";
import { amendManifest } from "../../src/history/trash/entries.ts";
import { expireTrash, purgeEntries } from "../../src/history/trash/inventory.ts";
import { sweepTrash } from "../../src/history/trash/sweep.ts";
import { diagnose } from "../../src/operations/doctor/doctor.ts";
import { planPrune } from "../../src/operations/remove/select.ts";
import { setWorktreeLock } from "../../src/repository/lock_worktree.ts";
import type { Doomed } from "./survey.ts";
import type { World } from "./world.ts";

/** What a step tells the checker before it acts. */
export interface Licence extends Doomed {
  /** It may take worktrees with unsaved work. */
  force?: boolean;
}

type GwStep = (repo: Repository, world: World, licence: Licence) => Promise<unknown>;

const anyWorktree = (repo: Repository, world: World) => findWorktree(repo, world.checkout()?.path ?? world.repo.path);

async function apply(repo: Repository, plan: RemovalPlan, licence: Licence) {
  licence.force = plan.options.force;
  if (plan.options.purge) {
    licence.paths = plan.removals.map(({ worktree }) => worktree.path);
    licence.branches = plan.removals.filter((one) => one.deleteBranch).map(({ worktree }) => worktree.branch!);
  }
  return await applyRemoval(repo, plan, { justPlanned: true });
}

/** Each with its weight. */
export const GW_STEPS: Record<string, [number, GwStep]> = {
  add: [18, (repo, world) =>
    addWorktree(repo, {
      name: world.name(),
      detach: world.chance(0.1),
      force: world.chance(0.05),
      fetch: world.chance(0.2),
    })],
  remove: [13, async (repo, world, licence) => {
    const target = { worktree: anyWorktree(repo, world), deleteBranch: world.chance(0.5) };
    const options = { force: world.chance(0.7), purge: world.chance(0.05), deleteRemote: world.chance(0.3) };
    return await apply(repo, await planRemoval(repo, "remove", [target], options), licence);
  }],
  clean: [2, async (repo, world, licence) => apply(repo, await planClean(repo, { force: world.chance(0.3) }), licence)],
  prune: [3, async (repo, world, licence) => {
    const options = { merged: world.chance(0.6), gone: world.chance(0.6), force: world.chance(0.3) };
    return await apply(repo, await planPrune(repo, options), licence);
  }],
  undo: [9, (repo, world) =>
    undo(repo, {
      name: world.chance(0.5) ? world.pick([...world.now.entries.keys()]) : undefined,
      as: world.chance(0.3) ? world.name() : undefined,
    })],
  move: [5, (repo, world) => moveWorktree(repo, anyWorktree(repo, world), { name: world.name() })],
  lock: [1, (repo, world) => setWorktreeLock(repo, anyWorktree(repo, world), world.chance(0.4) ? "" : null)],
  repair: [1, (repo) => diagnose(repo, { fix: true })],
  sweep: [2, (repo) => sweepTrash(repo.workspace)],
  "purge an entry": [1, (repo, world, licence) => {
    licence.entries = [world.pick([...world.now.entries.keys()]) ?? []].flat();
    return purgeEntries(repo, licence.entries);
  }],
  "expire the trash": [0.3, (repo, world, licence) => {
    licence.entries = [...world.now.entries.keys()];
    for (const id of licence.entries) amendManifest(repo.workspace, id, { trashDays: 0 });
    return expireTrash({ ...repo, settings: { ...repo.settings, trashDays: 0 } });
  }],
};
