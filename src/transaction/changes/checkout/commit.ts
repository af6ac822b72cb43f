import { listUnignored, listUntracked, readCheckout } from "../../../git/read/checkout.ts";
import { resolveCommit } from "../../../git/read/refs.ts";
import { editTree } from "../../../git/read/scratch_index.ts";
import { diffTrees, unquotePath } from "../../../git/read/trees.ts";
import { commitAll, commitOnly, commitWithHooks, type NewCommit } from "../../../git/write/checkout.ts";
import { markIntentToAdd } from "../../../git/write/index.ts";
import { withoutOwnLinks } from "../../../repository/own_links.ts";
import { type CheckoutState, stateOf, takeSnapshot, treesOf } from "../../../snapshots/snapshot.ts";
import { allFinished } from "../../../sys/parallel.ts";
import type { Transaction } from "../change.ts";
import { remoteCopies } from "../later_work.ts";
import { type CheckoutChange, type HeldCheckout, holdCheckout, type NamedCheckout, touchedBy } from "./checkout.ts";
import { stashStaged } from "./edits.ts";
import { findResult } from "./progress.ts";
import { keepState, resetCheckout } from "./write.ts";

/** Commits just `paths` of a checkout, with the user's hooks and signing. Whatever else is staged stays staged. */
export function commitPaths(
  outer: Transaction,
  place: NamedCheckout,
  paths: string[],
  message: string,
): Promise<string> {
  return outer.allOrNothing(async (transaction) => {
    const { path } = place;
    const checkout = await holdCheckout(transaction, place);
    const others = await listUntracked(path, paths);
    const before = await takeSnapshot(checkout, { untracked: others.filter((file) => !file.endsWith("/")) });
    const { branch, head, edits } = before;
    const change = await describeCommit(transaction, path, before, message);
    let id = "";
    await transaction.change(change, touchedBy(transaction.repo, change), async ({ claims }) => {
      await keepState(claims, path, before, head);
      const trees = await treesOf(path, before);
      await keepStagedVersions(transaction, checkout, before, paths);
      await markIntentToAdd(path, others);
      await commitOnly(path, paths, message);
      id = await findResult(change) ?? await resolveCommit(path, "HEAD") ?? "";
      const committed = async (tree: string): Promise<string> => {
        const differences = [...await diffTrees(path, tree, id)].filter(([file]) => paths.includes(unquotePath(file)));
        return await editTree(path, tree, differences.map(([file, { after }]) => [file, after]));
      };
      const [index, files] = await allFinished([committed(trees.index), committed(trees.files)]);
      const after = await stateOf(
        path,
        { branch, head: id },
        { index, files },
        edits && { ...edits, intentToAdd: edits.intentToAdd.filter((file) => !paths.includes(file)) },
      );
      await keepState(claims, path, after, id);
      return { ...change, after };
    });
    return id;
  });
}

/** Commits all changes and untracked files, but neither gw's own links nor a repository inside the checkout. */
export function commitEverything(outer: Transaction, place: NamedCheckout, message: string): Promise<void> {
  return outer.allOrNothing(async (transaction) => {
    const checkout = await holdCheckout(transaction, place);
    const { path, gitDir, changed } = checkout;
    const others = await listUnignored(path);
    const untracked = withoutOwnLinks(path, gitDir, others.filter((file) => !file.endsWith("/")));
    if (!changed.length && !untracked.length) return;
    const before = await takeSnapshot(checkout, { untracked });
    const change = await describeCommit(transaction, path, before, message);
    await transaction.change(change, touchedBy(transaction.repo, change), async ({ claims }) => {
      await keepState(claims, path, before, before.head);
      await keepStagedVersions(transaction, checkout, before, changed);
      await commitAll(path, [...new Set(others).difference(new Set(untracked))], message);
      const after = await takeSnapshot(await readCheckout(path));
      await keepState(claims, path, after, after.head);
      return { ...change, after };
    });
  });
}

async function describeCommit(
  { repo }: Transaction,
  path: string,
  before: CheckoutState,
  message: string,
): Promise<CheckoutChange> {
  const { branch } = before;
  const step = { action: "commit" as const, commit: null, branch, message: message.split("\n")[0] };
  return { kind: "checkout", path, before, step, published: await remoteCopies(repo, path, branch) };
}

/** Stages these entries, each `<mode> <object>`, in a checkout. */
export function stageEntries(outer: Transaction, place: NamedCheckout, entries: [string, string][]): Promise<void> {
  return outer.allOrNothing(async (transaction) => {
    const { path } = place;
    const now = await takeSnapshot(await holdCheckout(transaction, place));
    const trees = await treesOf(path, now);
    const [index, files] = await allFinished([
      editTree(path, trees.index, entries),
      editTree(path, trees.files, entries),
    ]);
    await resetCheckout(transaction, place, now, await stateOf(path, now, { index, files }, now.edits));
  });
}

/** Committing a path stages its file. A version that only the index had would be gone, so that goes to the stash. */
async function keepStagedVersions(
  { repo }: Transaction,
  checkout: NamedCheckout,
  state: CheckoutState,
  paths: string[],
): Promise<void> {
  const { head, edits } = state;
  if (!head || !edits) return;
  const [staged, unstaged] = await allFinished([
    diffTrees(checkout.path, head, edits.index),
    diffTrees(checkout.path, edits.index, edits.files),
  ]);
  const onlyStaged = [...staged].filter(([file, { after }]) => after && unstaged.has(file)).map(([file]) =>
    unquotePath(file)
  )
    .filter((file) => paths.includes(file));
  if (onlyStaged.length) await stashStaged(repo.reporter, checkout, state, onlyStaged);
}

/**
 * Makes a squash or merge commit that no branch has yet. It runs the hooks that git's own would, which may refuse it or
 * change its message.
 */
export function writeCommit(checkout: Pick<HeldCheckout, "path" | "gitDir">, commit: NewCommit): Promise<string> {
  return commitWithHooks(checkout, commit);
}
