import { bestEffort, isFolder, readFolder, readText } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { reflogText } from "./reflog.ts";
import { readReftable } from "./reftable.ts";
import { tryGit } from "../run.ts";

/** The files of a record that name objects: heads, an autostash, its own refs and logs, and operations under way. */
const NAMES_OBJECTS =
  /^(?!FETCH_HEAD)(\w*HEAD|MERGE_AUTOSTASH|AUTO_MERGE|BISECT_\w+|refs|logs|rebase-merge|rebase-apply|sequencer)$/;
const OBJECT_ID = /\b[0-9a-f]{40,64}\b|(?<=^(?:pick|revert|reword|edit|squash|fixup|[presf]) )[0-9a-f]{4,}\b/gm;

/**
 * The ids that a linked worktree's record names, other than in its index, in either ref format. The record must still
 * be in its place. An id may be abbreviated, or name an object of any type or none, so ask `cat-file --batch-check`.
 */
export async function objectsNamedIn(record: string): Promise<string[]> {
  const names = readFolder(record).map(({ name }) => name);
  const texts = names.filter((name) => NAMES_OBJECTS.test(name)).flatMap((name) => textsIn(join(record, name)));
  if (names.includes("reftable")) {
    // Git cannot read a damaged table either, and its files are kept with the record.
    const refs = bestEffort(() => readReftable(record, "\uffff")) ?? new Map<string, string>();
    const logged = [...refs.keys()].filter((ref) => ref === "HEAD" || ref.startsWith("refs/worktree/"));
    texts.push(...refs.values());
    for (const ref of logged) {
      texts.push(await reflogText(record, ref) || (ref === "HEAD" ? await allLogged(record) : ""));
    }
  }
  return [...new Set(texts.flatMap((text) => text.match(OBJECT_ID) ?? []))].filter((id) => /[^0]/.test(id));
}

/** Git does not show the reflog of a HEAD whose branch has no commit yet, except among all the others. */
async function allLogged(record: string): Promise<string> {
  const args = ["rev-list", "--single-worktree", "--reflog", "--not", "--branches", "--remotes", "--tags"];
  return (await tryGit(record, args, { offline: true })).stdout;
}

function textsIn(path: string): string[] {
  if (!isFolder(path)) return [bestEffort(() => readText(path)) ?? ""];
  return (bestEffort(() => readFolder(path)) ?? []).flatMap(({ name }) => textsIn(join(path, name)));
}
