import { writeEmptyTree, writeInternalCommit } from "../../git/commits.ts";
import { isIndexDamage, readIndex } from "../../git/index_file.ts";
import { readReflog } from "../../git/reflog.ts";
import { fields, git, gitFailure, tryGit } from "../../git/run.ts";
import type { Workspace } from "../../git/workspace.ts";
import { attempt, deleteTree, exists, readFolder, readText } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import { TRASH_REFS, type TrashEntry, trashPath } from "./entries.ts";

/** The parts of a record that name objects: heads, an autostash, private refs, and operations under way. */
const NAMES_OBJECTS =
  /^(?!FETCH_HEAD)(\w*HEAD|MERGE_AUTOSTASH|AUTO_MERGE|BISECT_\w+|refs|rebase-merge|rebase-apply|sequencer)$/;
const OBJECT_ID = /\b[0-9a-f]{40,64}\b|(?<=^(?:pick|revert|reword|edit|squash|fixup|[presf]) )[0-9a-f]{4,}\b/gm;

/**
 * Keeps everything that a worktree's record refers to from `git gc`, with one ref: a commit whose tree holds the index
 * and whose parents are all the commits that the record and the reflogs mention.
 */
export async function pinRecord(workspace: Workspace, entry: TrashEntry, record: string): Promise<void> {
  const [tree, parents] = await allFinished([
    snapshotIndex(record, trashPath(workspace, entry.id, "index.tmp")),
    mentionedCommits(workspace, entry, record),
  ]);
  const pin = await writeInternalCommit(workspace.root, tree, parents, `gw trash ${entry.id}`);
  await git(workspace.root, ["update-ref", `${TRASH_REFS}/${entry.id}`, pin]);
}

async function mentionedCommits({ root, gitDir }: Workspace, entry: TrashEntry, record: string): Promise<string[]> {
  const logs = [
    await readReflog(record, "HEAD"),
    entry.branch ? await readReflog(gitDir, `refs/heads/${entry.branch}`) : [],
  ];
  const mentioned = new Set([
    ...[entry.head, entry.tip, entry.deletedRemote?.commit].flatMap((id) => id ?? []),
    ...readFolder(record).filter(({ name }) => NAMES_OBJECTS.test(name)).flatMap(({ name }) =>
      idsIn(join(record, name))
    ),
    ...logs.flat().map(({ commit }) => commit),
  ]);
  const input = [...mentioned].filter((id) => /[^0]/.test(id)).map((id) => `${id}\n`).join("");
  const found = await git(root, ["cat-file", "--batch-check"], { input, env: { GIT_NO_LAZY_FETCH: "1" } });
  const commits = new Set<string>();
  for (const [id = "", type] of fields(found).map((line) => line.split(" "))) {
    if (type === "commit") commits.add(id);
    if (type === "tree") commits.add(await writeInternalCommit(root, id, [], "gw trash: a merge under way"));
  }
  return [...commits];
}

function idsIn(path: string): string[] {
  const text = attempt(() => readText(path));
  if (text !== null) return text.match(OBJECT_ID) ?? [];
  return (attempt(() => readFolder(path)) ?? []).flatMap(({ name }) => idsIn(join(path, name)));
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
