import { readChanges } from "../../git/changes.ts";
import { tryMerge, writeInternalCommit } from "../../git/history.ts";
import { fields, git, gitFailure, tryGit } from "../../git/run.ts";
import { operationUnderWay, readStatus } from "../../git/status.ts";
import { GwError } from "../../sys/errors.ts";
import { lstat } from "../../sys/files.ts";
import { uninterrupted } from "../../sys/interrupt.ts";
import { ancestors, join } from "../../sys/path.ts";
import { listSome } from "../../sys/words.ts";
import type { Worktree } from "../../workspace/worktrees.ts";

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

/**
 * Merges or rebases, and gives the files in conflict, if any.
 * @throws if git fails for another reason; the branch is then as it was.
 */
export async function integrate(place: Place, integration: Integration): Promise<string[]> {
  const { path, gitDir } = place;
  const { strategy, head, commit, after, stash } = integration;
  await requireNothingOverwritten(place, head, commit);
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
    if (operationUnderWay(gitDir)) await git(path, [strategy, "--abort"]);
  };
  try {
    // A rebase that meets a lock half-way cannot simply be started again.
    const result = await tryGit(path, args, { once: strategy === "rebase", config: { "submodule.recurse": "false" } });
    const { conflicted } = result.ok && !saved ? { conflicted: [] } : await readStatus(path);
    if (result.ok && saved && !conflicted.length) await restage(path, head, saved);
    if (!result.ok && !conflicted.length) throw gitFailure(args, result);
    if (conflicted.length && integration.onConflict === "abort") await abort();
    return conflicted;
  } catch (error) {
    await uninterrupted(abort);
    throw error;
  }
}

/** Git silently overwrites an ignored file, such as `.env`, when a commit that it brings in adds one of that name. */
async function requireNothingOverwritten({ name, path }: Place, head: string, commit: string): Promise<void> {
  const [changes = new Map<string, { before: string }>()] = await readChanges(path, [`${commit} ${head}`]);
  const added = [...changes].filter(([, { before }]) => before.startsWith("000000")).map(([file]) => file);
  const isInTheWay = (file: string): string[] => {
    const blocker = [...ancestors(file)].find((part) => lstat(join(path, part))?.isDirectory === false);
    return blocker ? [blocker] : lstat(join(path, file)) ? [file] : [];
  };
  const suspects = [...new Set(added.flatMap(isInTheWay))];
  if (!suspects.length) return;
  // What this branch itself deleted, and the other side left alone, does not come back.
  const { tree } = await tryMerge(path, head, commit);
  const env = { GIT_LITERAL_PATHSPECS: "1" };
  const coming = fields(await git(path, ["ls-tree", "--name-only", "-z", tree, "--", ...suspects], { env }), "\0");
  const endangered = coming.length
    ? fields(await git(path, ["ls-files", "--others", "-z", "--", ...coming], { env }), "\0")
    : [];
  if (!endangered.length) return;
  const message = `The incoming commits would overwrite files in '${name}' that git does not track: ${
    listSome(endangered)
  }.`;
  throw new GwError("unsaved-work", message, "Move them out of the way, then run the command again.");
}

/** Git's autostash brings everything back unstaged, and would drop a staged version that differs from the file. */
async function restage(path: string, oldHead: string, stash: string): Promise<void> {
  const [oldTree, stagedTree, newTree = ""] = fields(
    await git(path, ["rev-parse", `${oldHead}^{tree}`, `${stash}^2^{tree}`, "HEAD^{tree}"]),
  );
  if (stagedTree === oldTree) return;
  const { tree, conflicts } = await tryMerge(
    path,
    await writeInternalCommit(path, newTree, [oldHead], "gw: update"),
    `${stash}^2`,
  );
  if (conflicts.length) await git(path, ["stash", "store", "-m", "gw: what was staged before the update", stash]);
  else await git(path, ["reset", "--quiet", tree, "--", "."]);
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
  return new GwError("conflict", `'${name}' conflicts with ${label} in:\n${listed}`, hint);
}
