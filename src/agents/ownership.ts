// When an agent ends, what it has made goes, and nothing that was there before. So `gw agent create` notes in the
// worktree's git folder whether it made the worktree and its branch, or only lent it one that existed.

import * as v from "valibot";
import { readStored } from "../config/stored.ts";
import { gitDirOf } from "../git/storage/git_dir.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import type { AddResult } from "../operations/add/types.ts";
import { applyRemoval } from "../operations/remove/apply.ts";
import { planRemoval } from "../operations/remove/plan.ts";
import { branchTip, openRepository, type Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

const maybe = v.nullable(v.string());
const NOTE = v.object({
  version: v.literal(1),
  /** The session that made the worktree. */
  session: maybe,
  /** It was given to an agent that did not make it. */
  isLent: v.boolean(),
  isForSubagent: v.boolean(),
  /** The branch that was made with it, and the commit that it started at. */
  branch: maybe,
  start: maybe,
});

function notePath(gitDir: string): string {
  return `${gitDir}/gw-agent.json`;
}

function readOwnership({ gitDir }: Pick<Worktree, "gitDir">): v.InferOutput<typeof NOTE> | null {
  return readStored(notePath(gitDir), NOTE);
}

/** Claude Code names a subagent's worktree after its id. */
export function isSubagentName(name: string): boolean {
  return /^agent-[0-9a-f]+$/.test(name);
}

export function noteHandedOver({ name, path, created, action, branch, head }: AddResult, session: string | null): void {
  const gitDir = gitDirOf(path);
  const known = gitDir && !created ? readOwnership({ gitDir }) : null;
  if (!gitDir || (known && known.session === session)) return;
  const isNewBranch = created && action !== "checkout";
  const note = {
    ...{ version: 1, session, isLent: !created, isForSubagent: isSubagentName(name) },
    ...{ branch: isNewBranch ? branch : null, start: head },
  };
  writeAtomic(notePath(gitDir), `${JSON.stringify(note)}\n`);
}

export function isLent(worktree: Worktree): boolean {
  return readOwnership(worktree)?.isLent ?? false;
}

/** Whether the worktree's branch was made for the agent, and has got no commit. */
export function hasUnusedBranch(repo: Repository, worktree: Worktree): boolean {
  const note = readOwnership(worktree);
  return note !== null && note.branch !== null && note.branch === worktree.branch &&
    branchTip(repo, note.branch) === note.start;
}

/**
 * Claude Code sends no WorktreeRemove for a subagent, and may resume one until its session ends. So then, the worktrees
 * go in which a subagent has changed nothing.
 */
export async function removeUnusedBySubagents(
  workspace: Workspace,
  worktrees: Worktree[],
  session: string,
): Promise<void> {
  const isOfSubagent = (worktree: Worktree): boolean => {
    const note = readOwnership(worktree);
    return note?.session === session && note.isForSubagent && !note.isLent;
  };
  if (!worktrees.some(isOfSubagent)) return;
  const repo = await openRepository(workspace.root);
  const unused = repo.worktrees.filter((one) => isOfSubagent(one) && hasUnusedBranch(repo, one));
  const plan = await planRemoval(repo, "agent event", unused.map((worktree) => ({ worktree, deleteBranch: true })));
  await applyRemoval(repo, plan);
}
