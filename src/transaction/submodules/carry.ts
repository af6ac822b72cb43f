import { countStranded } from "../../git/read/commits.ts";
import { networkGit } from "../../git/read/network.ts";
import { isAncestor, resolveCommit } from "../../git/read/refs.ts";
import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import { findCopies } from "../../submodules/copies.ts";
import { readSubmodules } from "../../submodules/gitmodules.ts";
import { readPointers } from "../../submodules/pointers.ts";
import { toFailure } from "../../sys/errors.ts";
import { exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import type { Transaction } from "../changes/change.ts";
import { holdCheckout, type NamedCheckout } from "../changes/checkout/checkout.ts";
import { integrate } from "../changes/checkout/integrate.ts";
import { fillSubmodules } from "./fill.ts";

interface CarryOptions {
  /** The git folders of the repository's other checkouts. */
  sources?: string[];
  /** HEAD went to another branch, whose commits must not end up on a branch of a submodule. */
  switched?: boolean;
}

/**
 * After HEAD at `path` has moved from `before`, lets each submodule that stood at its recorded commit follow, and fills
 * the new ones. Otherwise the worktree would look dirty, and the next commit could take a pointer back.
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
    const [folder, stoodAt] = [join(path, name), former.get(name)];
    if (stoodAt === commit || !isWorktreeTop(folder)) continue;
    const at = await resolveCommit(folder, "HEAD");
    if (at === commit) continue;
    const copies = findCopies(submodule, sources);
    if (
      at && at === stoodAt && await obtain(folder, commit, copies) &&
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
    ? await fillSubmodules({ path, sources, only, fetch: true, reporter })
    : [];
  if (filled.length) transaction.note(`The new submodule folders in ${path} stay: ${listSome(filled)}.`);
}

/** The remote goes first, so that the remote-tracking branches show a pushed commit as pushed. */
async function obtain(folder: string, commit: string, copies: string[]): Promise<boolean> {
  if (await resolveCommit(folder, commit)) return true;
  for (const from of [[], ...copies.map((copy) => ["--no-tags", "--", copy, commit])]) {
    await networkGit(folder, ["fetch", "--no-recurse-submodules", ...from]);
    if (await resolveCommit(folder, commit)) return true;
  }
  return false;
}

/** A branch only moves forward, and a detached HEAD leaves no commit behind that nothing else holds. */
function moveTo(outer: Transaction, submodule: NamedCheckout, commit: string, switched: boolean): Promise<boolean> {
  return outer.allOrNothing(async (transaction) => {
    const checkout = await holdCheckout(transaction, submodule);
    const isForward = await isAncestor(submodule.path, checkout.head ?? commit, commit);
    if (checkout.branch ? switched || !isForward : !isForward && await countStranded(submodule.path)) return false;
    await integrate(transaction, checkout, { action: isForward ? "fast-forward" : "switch", commit });
    return true;
  }).catch((error) => (toFailure(error), false));
}
