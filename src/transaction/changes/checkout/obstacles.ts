import { readGitConfig } from "../../../git/read/config.ts";
import { networkGit } from "../../../git/read/network.ts";
import { shortRef } from "../../../git/read/refs.ts";
import type { ChangeOf } from "../kinds.ts";
import { Obstacle, type Reversal } from "../change.ts";
import { requireHeldElsewhere, requireUnpushed } from "../ref.ts";
import { remotesOf } from "../../../repository/remote.ts";
import type { Repository } from "../../../repository/repository.ts";
import { cmd, listSome } from "../../../sys/words.ts";
import { reflogAction } from "./result.ts";

export function laterEdits(name: string, files: string[]): Obstacle {
  const message = `Uncommitted edits made since in '${name}' are in the way: ${listSome(files)}.`;
  const hint =
    "Set them aside with `git stash -u`, or move a file that git does not stash; then run the command again.";
  return new Obstacle("unsaved-work", message, hint);
}

export async function requireOwnResult(
  change: ChangeOf<"checkout">,
  result: string,
  { occasion, dryRun }: Reversal,
): Promise<void> {
  const { action, branch, commit, source = commit } = change.step;
  const isNewCommit = ["merge", "rebase", "commit"].includes(action) && result !== change.step.commit;
  if (occasion !== "roll-back") await requireUnpushed(change, branch, result, isNewCommit);
  // A dry run cannot tell, since reversing a later change may bring the other branch back.
  if (occasion === "recovery" && !dryRun && branch !== null && source && reflogAction(change.step)) {
    await requireHeldElsewhere(change.path, `refs/heads/${branch}`, change.before.head, source);
  }
}

/** Git keeps no note of a tag that it has pushed, so the remotes are asked. */
export async function requireUnpushedTag(
  { reporter }: Repository,
  path: string,
  ref: string,
  object: string,
): Promise<void> {
  for (const remote of remotesOf(await readGitConfig(path))) {
    const { ok, stdout } = await networkGit(path, ["ls-remote", "--", remote, ref]);
    if (!ok) {
      reporter.warn(`'${remote}' of ${path} cannot be reached. If it has the tag '${shortRef(ref)}', that stays.`);
    }
    if (!stdout.includes(`${object}\t${ref}`)) continue;
    const hint =
      `Others may have it by now. If it must go, first run ${cmd`git -C ${path} push ${remote} --delete ${ref}`}.`;
    throw new Obstacle("diverged", `The tag '${shortRef(ref)}' has been pushed to '${remote}' of ${path}.`, hint);
  }
}

export function laterOperation(name: string, underWay: string): Obstacle {
  return new Obstacle(
    "wrong-state",
    `'${name}' is ${underWay}, with work of yours in it.`,
    "Finish or abort that with git.",
  );
}
