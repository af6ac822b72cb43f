import { countStranded } from "../../git/read/commits.ts";
import { fetchObjects, fetchPlainly } from "../../git/read/fetch.ts";
import { readPointers } from "../../git/read/gitlinks.ts";
import { hasChangedSince } from "../../git/read/paths.ts";
import { currentBranch, isAncestor, resolveCommit } from "../../git/read/refs.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import type { Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findCopies, otherCheckouts } from "../../submodules/copies.ts";
import { readSubmodules } from "../../submodules/gitmodules.ts";
import { readWokfile, WOKFILE } from "../../submodules/wokfile/read.ts";
import { toFailure } from "../../sys/errors.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { Transaction } from "../changes/change.ts";
import { holdCheckout, type NamedCheckout } from "../changes/checkout/checkout.ts";
import { integrate } from "../changes/checkout/integrate.ts";
import { fillSubmodules } from "./fill.ts";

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

interface CarryOptions {
  /** The git folders of the repository's other checkouts. */
  sources?: string[];
  /** HEAD went to another branch, whose commits must not end up on a branch of a submodule. */
  switched?: boolean;
}

/**
 * After HEAD at `path` has moved from `before`, moves each submodule that was at its recorded commit to the newly
 * recorded one, and fills new submodules. Otherwise the worktree would look dirty, and the next commit could take a
 * pointer back.
 */
export async function carrySubmodules(
  transaction: Transaction,
  path: string,
  before: string,
  options: CarryOptions = {},
): Promise<void> {
  const { sources = [], switched = false } = options;
  const { reporter } = transaction.repo;
  if (!exists(join(path, ".gitmodules"))) return;
  const submodules = await readSubmodules(path);
  const former = await readPointers(path, before, submodules.map((submodule) => submodule.path));
  for (const submodule of submodules) {
    const { path: name, commit } = submodule;
    const [folder, recordedBefore] = [join(path, name), former.get(name)];
    if (recordedBefore === commit || !isWorktreeTop(folder)) continue;
    const at = await resolveCommit(folder, "HEAD");
    if (at === commit) continue;
    const copies = findCopies(submodule, sources);
    if (
      at && at === recordedBefore && await obtainCommit(folder, commit, copies) &&
      await moveTo(transaction, { name, path: folder }, commit, switched)
    ) {
      await carrySubmodules(transaction, folder, at, { ...options, sources: copies });
    } else {
      const hint = `${cmd`git -C ${path} submodule update -- ${name}`} puts it there.`;
      reporter.warn(`The submodule ${folder} is not at the commit that is now recorded.`, hint);
    }
  }
  const only = submodules.filter(({ path, optional }) => !former.has(path) && !optional).map(({ path }) => path);
  const areLeftEmpty = former.size > 0 && ![...former.keys()].some((name) => isWorktreeTop(join(path, name)));
  const filled = only.length && !areLeftEmpty
    ? await fillSubmodules(transaction, { path, sources, only, fetch: true, reporter })
    : [];
  if (filled.length) transaction.note(`The new submodule folders in ${path} stay: ${listSome(filled)}.`);
}

/**
 * Fetches `commit` unless it is here, and gives whether it is here then. The remote is asked before the `copies` on
 * this disk, so that the remote-tracking branches show a pushed commit as pushed.
 */
async function obtainCommit(folder: string, commit: string, copies: string[]): Promise<boolean> {
  if (await resolveCommit(folder, commit)) return true;
  await fetchPlainly(folder);
  if (await resolveCommit(folder, commit)) return true;
  for (const copy of copies) {
    await fetchObjects(folder, copy, commit);
    if (await resolveCommit(folder, commit)) return true;
  }
  return false;
}

/**
 * Moves a submodule to `commit`, and gives whether it did. One that is on a branch is only fast-forwarded. A detached
 * one may go anywhere, unless that would leave commits behind that no ref holds.
 */
function moveTo(outer: Transaction, submodule: NamedCheckout, commit: string, switched: boolean): Promise<boolean> {
  return outer.allOrNothing(async (transaction) => {
    const checkout = await holdCheckout(transaction, submodule);
    const isForward = await isAncestor(submodule.path, checkout.head ?? commit, commit);
    if (checkout.branch ? switched || !isForward : !isForward && await countStranded(submodule.path)) return false;
    await integrate(transaction, checkout, { action: isForward ? "fast-forward" : "switch", commit });
    return true;
  }).catch((error) => (toFailure(error), false));
}
