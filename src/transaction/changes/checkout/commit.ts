import { gitSays } from "../../../git/failure.ts";
import { diffTrees, editTree, scratchIndex, unquotePath } from "../../../git/read/trees.ts";
import { fields, git, literal, tryGit } from "../../../git/run.ts";
import { type CheckoutStatus, stateOf, takeSnapshot, treesOf } from "../../../snapshots/snapshot.ts";
import { GwError } from "../../../sys/errors.ts";
import { allFinished } from "../../../sys/parallel.ts";
import type { Transaction } from "../change.ts";
import type { ChangeOf } from "../kinds.ts";
import { remoteCopies } from "../ref.ts";
import { holdCheckout, type NamedCheckout } from "./hold.ts";
import { resetCheckout } from "./reset.ts";
import { findResult } from "./result.ts";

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
    const others = fields(await git(path, ["ls-files", "-z", "--others", "--", ...paths.map(literal)]), "\0");
    const before = await takeSnapshot(checkout, { untracked: others.filter((file) => !file.endsWith("/")) });
    const { branch, head, edits } = before;
    const step = { action: "commit" as const, commit: null, branch, message: message.split("\n")[0] };
    const published = await remoteCopies(transaction.repo, path, branch);
    const change: ChangeOf<"checkout"> = { kind: "checkout", path, before, step, published };
    let id = "";
    await transaction.change(change, async (save) => {
      await save(edits?.stash, head);
      if (others.length) await git(path, ["add", "--intent-to-add", "--", ...others.map(literal)]);
      // With `submodule.<name>.ignore`, git would take a commit of pointers for an empty one.
      const options = ["--quiet", "--only", "--allow-empty", "--cleanup=whitespace"];
      await git(path, ["commit", ...options, "-m", message, "--", ...paths.map(literal)]);
      id = await findResult(change) ?? await git(path, ["rev-parse", "HEAD"]);
      const trees = await treesOf(path, before);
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
      await save(after.edits?.stash, id);
      return { ...change, after };
    });
    return id;
  });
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
    await resetCheckout(transaction, path, now, await stateOf(path, now, { index, files }, now.edits));
  });
}

/**
 * Makes a squash or merge commit that no branch has yet. It runs the hooks that git's own would, which may refuse it or
 * change its message.
 */
export async function writeCommit(
  { path, gitDir }: CheckoutStatus,
  { tree, parents, message, sign }: { tree: string; parents: string[]; message: string; sign: boolean },
): Promise<string> {
  using index = scratchIndex(path, gitDir);
  await index.git(["read-tree", "--reset", tree]);
  const file = `${index.file}.message`;
  Deno.writeTextFileSync(file, `${message}\n`);
  const isMerge = parents.length > 1;
  const hooks = [[isMerge ? "pre-merge-commit" : "pre-commit"], [
    "prepare-commit-msg",
    file,
    isMerge ? "merge" : "message",
  ], ["commit-msg", file]];
  for (const [hook = "", ...args] of hooks) {
    const options = { env: { GIT_INDEX_FILE: index.file, GIT_EDITOR: ":" }, once: true };
    const ran = await tryGit(path, ["hook", "run", "--ignore-missing", hook, "--", ...args], options);
    if (ran.ok) continue;
    const hint = "Correct what it reports, then run the command again; `-m` gives another message.";
    throw new GwError("hook-failed", `git's ${hook} hook refused the commit: ${gitSays(ran)}`, hint);
  }
  const how = [...sign ? ["-S"] : [], ...parents.flatMap((parent) => ["-p", parent])];
  return await git(path, ["commit-tree", ...how, "-F", file, tree]);
}

/** Starts a branch at HEAD, in a checkout that is still being made and so needs no record. */
export async function startBranchAtHead(path: string, branch: string): Promise<void> {
  await git(path, ["switch", "--quiet", "--no-track", "--no-recurse-submodules", "--create", branch]);
}
