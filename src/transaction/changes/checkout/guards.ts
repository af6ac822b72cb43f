// What git would lose without a word in a merge, a rebase or a switch.
import { readChanges } from "../../../git/read/changes.ts";
import { commitsOutside, tryMerge } from "../../../git/read/commits.ts";
import { shortId } from "../../../git/read/refs.ts";
import { fields, git, literal, tryGit } from "../../../git/run.ts";
import { diffTrees, unquotePath } from "../../../git/read/trees.ts";
import type { CheckoutState } from "../kinds.ts";
import { GwError } from "../../../sys/errors.ts";
import { exists } from "../../../sys/files.ts";
import { allFinished } from "../../../sys/parallel.ts";
import { join } from "../../../sys/path.ts";
import { listSome } from "../../../sys/words.ts";
import type { HeldCheckout, NamedCheckout } from "./hold.ts";
import type { Integration } from "./integration.ts";
import { predictRebase } from "../../../snapshots/predict.ts";
import { inTheWayOf, type Trees } from "../../../snapshots/snapshot.ts";

/** @throws if the integration would cost an ignored file, a hidden edit or a merge commit's changes. A dry run asks too. */
export async function requireSafe(
  checkout: HeldCheckout,
  { head, edits }: CheckoutState,
  { action, commit, after = commit, stash }: Integration,
): Promise<void> {
  const { name, path } = checkout;
  if (!head) return;
  // Git would refuse these two as well, with words that name neither the files nor a remedy.
  if (checkout.conflicted.length) {
    const message = `'${name}' has unresolved conflicts: ${listSome(checkout.conflicted)}.`;
    throw new GwError("wrong-state", message, "Resolve them and mark that with `git add`; then run the command again.");
  }
  if (action === "merge" && !stash && checkout.intentToAdd.length) {
    const message = `'${name}' has files from \`git add -N\`, which git cannot merge around: ${
      listSome(checkout.intentToAdd)
    }.`;
    throw new GwError(
      "unsaved-work",
      message,
      "Commit them, or unmark them with `git reset`; then run the command again.",
    );
  }
  // A rebase checks each of these out whole.
  const stops = action === "rebase" ? [commit, ...await beforeUntracking(path, head, after)] : [commit];
  for (const stop of stops) {
    let blockers = await inTheWayOf(path, head, stop);
    // What this branch itself deleted, and the other side left alone, does not come back.
    if (blockers.length && action === "merge") {
      blockers = await inTheWayOf(path, head, (await tryMerge(path, head, stop)).tree);
    }
    const untracked = blockers.length
      ? await git(path, ["ls-files", "--others", "-z", "--", ...blockers.map(literal)])
      : "";
    if (!untracked) continue;
    const message = `Git would overwrite files in '${name}' that git does not track: ${
      listSome(fields(untracked, "\0"))
    }.`;
    throw new GwError("unsaved-work", message, "Move them out of the way, then run the command again.");
  }
  if (edits) await requireNoHiddenEdits(checkout, edits, head, commit, action);
  if (action === "rebase") await requireNothingDropped(checkout, head, commit, after);
}

/** Git overwrites an edit to a file that is marked assume-unchanged, and no stash holds it. */
async function requireNoHiddenEdits(
  { name, path, changed }: HeldCheckout,
  { index, files }: Trees,
  head: string,
  commit: string,
  action: Integration["action"],
): Promise<void> {
  const shown = new Set(changed);
  const hidden = [...(await diffTrees(path, index, files)).keys()].filter((file) => !shown.has(unquotePath(file)));
  if (!hidden.length) return;
  const touched = await diffTrees(path, head, action === "merge" ? (await tryMerge(path, head, commit)).tree : commit);
  const endangered = hidden.filter((file) => touched.has(file)).map(unquotePath);
  if (!endangered.length) return;
  throw new GwError(
    "unsaved-work",
    `'${name}' has edits that git is told to pass over, in files that would change: ${listSome(endangered)}.`,
    "Run `git update-index --no-assume-unchanged <file>`, and the same with `--no-skip-worktree`; then commit or stash them.",
  );
}

/** The parents of the commits from `base` to `tip` that stopped tracking a file which is still on disk. */
async function beforeUntracking(path: string, tip: string, base: string): Promise<string[]> {
  const ids = [...(await commitsOutside(path, [tip], [base])).keys()];
  return (await readChanges(path, ids)).flatMap((changes, i) =>
    [...changes].some(([file, { after }]) => after.startsWith("000000") && exists(join(path, file)))
      ? [`${ids[i]}^`]
      : []
  );
}

/** A rebase makes no use of what a merge commit added by hand. A resolved conflict is safe only if it comes up again. */
async function requireNothingDropped(
  { name, path }: NamedCheckout,
  head: string,
  onto: string,
  after: string,
): Promise<void> {
  for (const { id, tree, parents } of (await commitsOutside(path, [head], [onto, after])).values()) {
    const [ours = "", theirs] = parents;
    if (!theirs) continue;
    const plain = await tryMerge(path, ours, theirs, { unrelated: true });
    const dropped: string[] = [];
    let stopsAgain: boolean | undefined;
    for (const file of [...(await diffTrees(path, plain.tree, tree)).keys()].map(unquotePath)) {
      const added = plain.conflicts.includes(file) ? await beyondResolving(path, plain.tree, tree, file) : "outside";
      if (added === "inside") stopsAgain ??= (await predictRebase(path, head, onto, after)).conflicts.length > 0;
      if (added === "outside" || (added === "inside" && !stopsAgain)) dropped.push(file);
    }
    if (!dropped.length) continue;
    throw new GwError(
      "unsaved-work",
      `Rebasing '${name}' would drop the changes to ${listSome(dropped)} that were made in the merge ${shortId(id)}.`,
      `Merge instead, with \`git merge ${shortId(onto)}\` there; or rebase by hand and make those changes again.`,
    );
  }
}

/** Whether the resolution of a file changed lines `outside` its conflicts, or wrote new ones `inside` them. */
async function beyondResolving(
  path: string,
  conflicted: string,
  resolved: string,
  file: string,
): Promise<"outside" | "inside" | null> {
  const read = async (tree: string): Promise<string> =>
    (await tryGit(path, ["cat-file", "blob", `${tree}:${file}`])).stdout;
  const [marked, result] = await allFinished([read(conflicted), read(resolved)]);
  const [first = "", ...rest] = marked.split(/^<{7,} [^]*?^>{7,} .*\n/m);
  const last = rest.pop();
  if (last !== undefined) {
    const end = rest.reduce(
      (at, text) => at < 0 || !result.includes(text, at) ? -1 : result.indexOf(text, at) + text.length,
      first.length,
    );
    if (!result.startsWith(first) || !result.endsWith(last) || end < 0) return "outside";
  }
  const known = new Set(marked.split("\n"));
  return result.split("\n").some((line) => !known.has(line)) ? "inside" : null;
}
