import { tryMerge, writeInternalCommit } from "../git/commits.ts";
import { operationUnderWay } from "../git/operation.ts";
import { fields, git, gitFailure, tryGit } from "../git/run.ts";
import { readStatus } from "../git/status.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { GwError } from "../sys/errors.ts";
import { exists } from "../sys/files.ts";
import { uninterrupted } from "../sys/interrupt.ts";
import { join } from "../sys/path.ts";
import { requireSafeMerge, requireSafeRebase } from "./guards.ts";

export type Strategy = "merge" | "rebase";

/** Bringing `commit` into the branch that a worktree has checked out at `head`. */
export interface Integration {
  strategy: Strategy;
  head: string;
  commit: string;
  /** The message of a merge commit. */
  message?: string;
  /** For a rebase: only the commits after this one are replayed. */
  after?: string;
  /** Stashes uncommitted changes and puts them back. */
  stash?: boolean;
  /** What a conflict leaves: the operation under way for the user to finish, or the branch as it was. */
  onConflict: "stay" | "abort";
}

type Place = Pick<Worktree, "name" | "path" | "gitDir">;

/** @throws if git would lose something without a word. A dry run asks this too. */
export async function requireSafe(
  place: Place,
  { strategy, head, commit, after }: Omit<Integration, "onConflict">,
): Promise<void> {
  await (strategy === "rebase" ? requireSafeRebase(place, head, commit, after) : requireSafeMerge(place, head, commit));
}

/**
 * Merges or rebases, and gives the files in conflict, if any.
 * @throws if git fails for another reason; the branch is then as it was.
 */
export async function integrate(place: Place, integration: Integration): Promise<string[]> {
  const { path, gitDir } = place;
  const { strategy, head, commit, after, stash } = integration;
  await requireSafe(place, integration);
  const saved = stash ? await git(path, ["stash", "create"]) : "";
  const autostash = stash ? "--autostash" : "--no-autostash";
  const args = strategy === "merge"
    ? [
      "merge",
      "--ff",
      "--no-edit",
      "--commit",
      "--no-squash",
      autostash,
      "-m",
      integration.message ?? `Merge ${commit}`,
      commit,
    ]
    : [
      "rebase",
      "--no-autosquash",
      "--no-fork-point",
      "--no-update-refs",
      autostash,
      ...after ? ["--onto", commit, after] : [commit],
    ];
  const abort = async (): Promise<void> => {
    if (!operationUnderWay(gitDir)) return;
    await git(path, [strategy, "--abort"]);
    if (saved) await restage(place, head, saved);
  };
  try {
    // A rebase that meets a lock half-way cannot simply be started again.
    const result = await tryGit(path, args, { once: strategy === "rebase", config: { "submodule.recurse": "false" } });
    const { conflicted } = result.ok && !saved ? { conflicted: [] } : await readStatus(path);
    if (!result.ok && !conflicted.length) throw gitFailure(args, result);
    if (!result.ok && integration.onConflict === "abort") await abort();
    // When the stash itself conflicts, git keeps it, with what was staged.
    else if (saved && !(result.ok && conflicted.length)) await restage(place, head, saved);
    return conflicted;
  } catch (error) {
    await uninterrupted(abort);
    throw error;
  }
}

/**
 * Git's autostash brings everything back unstaged, and would drop a staged version that differs from the file.
 * What cannot be staged again now is kept as a stash entry.
 */
async function restage({ path, gitDir }: Place, oldHead: string, stash: string): Promise<void> {
  const [oldTree, stagedTree, filesTree, newTree = ""] = fields(
    await git(path, ["rev-parse", ...[oldHead, `${stash}^2`, stash, "HEAD"].map((commit) => `${commit}^{tree}`)]),
  );
  if (stagedTree === oldTree) return;
  if (!operationUnderWay(gitDir)) {
    const updated = await writeInternalCommit(path, newTree, [oldHead], "gw: update");
    const { tree, conflicts } = await tryMerge(path, updated, `${stash}^2`);
    if (!conflicts.length) return void await git(path, ["reset", "--quiet", tree, "--", "."]);
  } else if (stagedTree === filesTree) return;
  await git(path, ["stash", "store", "-m", "gw: what was staged before the update", stash]);
}

export function conflictError({ name, gitDir }: Place, strategy: Strategy, label: string, files: string[]): GwError {
  const listed = files.slice(0, 30).join("\n") + (files.length > 30 ? `\nand ${files.length - 30} more` : "");
  if (!operationUnderWay(gitDir)) {
    const hint = "Resolve them. Your changes are also kept in the stash: `git stash drop` once you are done.";
    return new GwError(
      "conflict",
      `'${name}' is updated, but your uncommitted changes conflict with ${label} in:\n${listed}`,
      hint,
    );
  }
  const hint =
    `Resolve and \`git add\` them, then \`git ${strategy} --continue\`; or go back with \`git ${strategy} --abort\`.`;
  const setAside = ["MERGE_AUTOSTASH", "rebase-merge/autostash"].some((file) => exists(join(gitDir, file)))
    ? " Your uncommitted changes come back then, unstaged; a staged version that differed is in `git stash list`."
    : "";
  return new GwError("conflict", `'${name}' conflicts with ${label} in:\n${listed}`, hint + setAside);
}
