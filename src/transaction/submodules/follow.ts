import { hasChangedSince } from "../../git/read/paths.ts";
import { currentBranch } from "../../git/read/refs.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { otherCheckouts } from "../../submodules/copies.ts";
import { readWokfile, WOKFILE } from "../../submodules/wokfile/read.ts";
import { toFailure } from "../../sys/errors.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { cmd } from "../../sys/words.ts";
import type { Transaction } from "../changes/change.ts";
import { carrySubmodules } from "./carry.ts";

/** Lets a worktree's submodules follow its branch, which has moved from `before`. A failure is only a warning. */
export async function followWithSubmodules(
  transaction: Transaction,
  { path }: Pick<Worktree, "path">,
  before: string,
): Promise<void> {
  const { repo } = transaction;
  if (!repo.settings.submodules || !exists(join(path, ".gitmodules"))) return;
  try {
    const sources = otherCheckouts(repo.workspace, repo.worktrees, path);
    await carrySubmodules(transaction, path, before, { sources });
    await warnOfNewHeads(repo, path, before);
  } catch (error) {
    const hint = `${cmd`git -C ${path} submodule update --recursive`} puts them at their recorded commits.`;
    repo.reporter.warn(`The submodules did not follow. ${toFailure(error).message}`, hint);
  }
}

/** A merged feature brings its wok.toml along, which names the feature's branches. */
async function warnOfNewHeads({ reporter }: Repository, top: string, before: string): Promise<void> {
  const entries = bestEffort(() => readWokfile(join(top, WOKFILE)))?.entries ?? [];
  if (!entries.length || !await hasChangedSince(top, before, WOKFILE)) return;
  for (const { path, head } of entries.filter(({ path }) => isWorktreeTop(join(top, path)))) {
    const branch = await currentBranch(join(top, path));
    if (branch === null || branch === head) continue;
    const correct = cmd`gw -C ${top} repos switch ${path} --branch ${branch}`;
    reporter.warn(
      `${WOKFILE} now puts '${path}' on '${head}', but it is on '${branch}'.`,
      `${correct} corrects the file.`,
    );
  }
}
