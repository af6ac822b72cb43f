// What git would lose without a word in a merge or a rebase.
import { readChanges } from "../git/changes.ts";
import { commitsOutside, tryMerge, writeInternalCommit } from "../git/commits.ts";
import { shortId, treeOf } from "../git/refs.ts";
import { fields, git } from "../git/run.ts";
import { GwError } from "../sys/errors.ts";
import { exists, lstat } from "../sys/files.ts";
import { ancestors, join } from "../sys/path.ts";
import { listSome } from "../sys/words.ts";

/** A checkout, and how to speak of it. */
interface Place {
  name: string;
  path: string;
}

/** Git silently overwrites an ignored file, such as `.env`, when a commit that it brings in adds one of that name. */
export async function requireSafeMerge(
  { name, path }: Place,
  head: string,
  commit: string,
): Promise<void> {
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
  const listed = listSome(endangered);
  const message = `Git would overwrite files in '${name}' that git does not track: ${listed}.`;
  throw new GwError("unsaved-work", message, "Move them out of the way, then run the command again.");
}

/** @throws if rebasing `head` onto `onto`, from `after` on, would lose an ignored file or a merge commit's changes. */
export async function requireSafeRebase(place: Place, head: string, onto: string, after?: string): Promise<void> {
  const { path } = place;
  for (const stop of [onto, ...await beforeUntracking(path, head, after ?? onto)]) {
    // A rebase checks each of these out whole, as a fast-forward to its files would.
    await requireSafeMerge(
      place,
      head,
      await writeInternalCommit(path, await treeOf(path, stop), [head], "gw: update"),
    );
  }
  await requireNothingDropped(place, head, onto, after);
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

/** A rebase leaves merge commits out, and with them whatever was added to one. Resolved conflicts come up again. */
async function requireNothingDropped(
  { name, path }: Place,
  head: string,
  onto: string,
  after: string | undefined,
): Promise<void> {
  for (const { id, tree, parents } of (await commitsOutside(path, [head], [onto, after ?? onto])).values()) {
    const [ours = "", theirs] = parents;
    if (!theirs) continue;
    const plain = await tryMerge(path, ours, theirs, { unrelated: true });
    const added = fields(await git(path, ["diff-tree", "-r", "--name-only", "-z", plain.tree, tree]), "\0")
      .filter((file) => !plain.conflicts.includes(file));
    if (!added.length) continue;
    throw new GwError(
      "unsaved-work",
      `Rebasing '${name}' would drop the changes to ${listSome(added)} that were made in the merge ${shortId(id)}.`,
      `Merge instead, with \`git merge ${shortId(onto)}\` there; or rebase by hand and make those changes again.`,
    );
  }
}
