import { gitFailure } from "../../git/failure.ts";
import { writeEmptyTree, writeInternalCommit } from "../../git/read/commits.ts";
import { fields, git, tryGit } from "../../git/run.ts";
import { isIndexDamage, readIndex } from "../../git/storage/index_file.ts";
import { objectsNamedIn } from "../../git/storage/named_objects.ts";
import { packObjects, unpackObjects } from "../../git/storage/packs.ts";
import { readReflog } from "../../git/storage/reflog.ts";
import type { Workspace } from "../../git/storage/workspace.ts";
import { branchTip, remoteTip, type Repository } from "../../repository/repository.ts";
import { deleteTree, exists } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import { TRASH_REFS, type TrashEntry, trashPath } from "./entries.ts";

/**
 * Keeps everything that a worktree's record refers to from `git gc`: its index, and all the commits that it and the
 * reflogs mention. They go into a pack in the entry, where `git log --all` and `git push --mirror` do not see them. The
 * pack leaves out the default branch, so a ref holds the commit that that is at, in case it is ever rewritten.
 */
export async function pinRecord(repo: Repository, entry: TrashEntry, record: string): Promise<void> {
  const { workspace, root } = repo;
  const trunk = remoteTip(repo, repo.defaultBranch) ?? branchTip(repo, repo.defaultBranch);
  const pack = async (): Promise<void> => {
    const [index, { commits, headTree }] = await allFinished([
      snapshotIndex(record, trashPath(workspace, entry.id, "index.tmp")),
      mentionedCommits(workspace, entry, record),
    ]);
    const tips = index === headTree
      ? commits
      : [await writeInternalCommit(root, index, commits, `gw trash ${entry.id}`)];
    if (tips.every((tip) => tip === trunk)) return;
    await packObjects(root, trashPath(workspace, entry.id, "objects"), tips, trunk ? [trunk] : []);
  };
  await allFinished([pack(), trunk && git(root, ["update-ref", `${TRASH_REFS}/${entry.id}`, trunk])]);
}

/** Gives an entry's objects back to git. */
export function unpackEntry(workspace: Workspace, id: string): Promise<void> {
  return unpackObjects(workspace.root, trashPath(workspace, id, "objects"));
}

async function mentionedCommits(
  { root, gitDir }: Workspace,
  entry: TrashEntry,
  record: string,
): Promise<{ commits: string[]; headTree?: string }> {
  const log = entry.branch ? await readReflog(gitDir, `refs/heads/${entry.branch}`) : [];
  const mentioned = new Set([
    ...[entry.head, entry.tip, entry.deletedRemote?.commit].flatMap((id) => id ?? []),
    ...await objectsNamedIn(record),
    ...log.map(({ commit }) => commit),
  ]);
  const names = [`${entry.head}^{tree}`, ...[...mentioned].filter((id) => /[^0]/.test(id))];
  const found = await git(root, ["cat-file", "--batch-check"], { input: `${names.join("\n")}\n`, offline: true });
  const [[headTree] = [], ...objects] = fields(found).map((line) => line.split(" "));
  const commits = new Set<string>();
  for (const [id = "", type] of objects) {
    if (type === "commit") commits.add(id);
    if (type === "tree") commits.add(await writeInternalCommit(root, id, [], "gw trash: a merge under way"));
  }
  return { commits: [...commits], headTree };
}

/** A tree with every blob of the index. The work is done on a copy, since the index must come back untouched. */
async function snapshotIndex(record: string, copy: string): Promise<string> {
  const env = { GIT_DIR: record, GIT_INDEX_FILE: copy };
  const options = { env, config: { "core.fsmonitor": "false", "core.splitIndex": "false" } };
  const writeTree = ["write-tree", "--missing-ok"];
  try {
    if (exists(join(record, "index"))) Deno.copyFileSync(join(record, "index"), copy);
    const written = await tryGit(record, writeTree, options);
    if (written.ok) return written.stdout.trim();
    // Git cannot read it either, so there is nothing to pin; the file itself is kept.
    if (isIndexDamage(written.stderr) || /not a git repository/.test(written.stderr)) {
      return await writeEmptyTree(join(record, "../.."));
    }
    const sides = (await readIndex(record, env)).filter(({ stage }) => stage > 0);
    if (!sides.length) throw gitFailure(writeTree, written);
    // A tree cannot hold a conflict, so each side moves to a path of its own.
    const input = sides.map(({ mode, object, path }, n) =>
      `0 ${object}\t${path}\0${mode} ${object}\t.gw-conflicts/${n}\0`
    ).join("");
    await git(record, ["update-index", "-z", "--index-info"], { ...options, input });
    return await git(record, writeTree, options);
  } finally {
    deleteTree(copy);
  }
}
