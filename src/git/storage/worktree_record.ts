import { bestEffort, deleteTree, exists, readFolder, readLine, readText } from "../../sys/files.ts";
import { dirname, isAbsolute, join, relative, resolve } from "../../sys/path.ts";
import { deleteDrafts, writeAtomic } from "../../sys/write_atomic.ts";
import { commonDirOf, readFormat } from "./format.ts";
import { gitDirOf } from "./git_dir.ts";
import { git } from "../run.ts";

// A record is the folder `worktrees/<id>` in which git keeps a linked worktree's own state.

export function listRecords(commonDir: string): string[] {
  return readFolder(`${commonDir}/worktrees`).map(({ name }) => `${commonDir}/worktrees/${name}`);
}

/** The folder that a record says its worktree is in; null for any other git folder. Symlinks are not resolved. */
export function recordedFolder(record: string): string | null {
  const pointer = bestEffort(() => readLine(`${record}/gitdir`));
  if (!pointer) return null;
  // Normalising a path takes longer than reading the file.
  const isPlain = pointer.startsWith("/") && !/\/\.{0,2}\//.test(pointer);
  return dirname(isPlain ? pointer : resolve(record, pointer));
}

/** Null if the worktree is not locked; may be empty. */
export function lockReasonOf(record: string): string | null {
  return bestEffort(() => readLine(`${record}/locked`));
}

/** Git made the links relative if `worktree.useRelativePaths` was set, so that the whole can be moved. They stay so. */
function linkFrom(folder: string, target: string, record: string): string {
  return isAbsolute(readLine(join(record, "gitdir")) || "/") ? target : relative(folder, target);
}

export function pointRecordAt(record: string, path: string): void {
  const pointer = `${linkFrom(record, join(path, ".git"), record)}\n`;
  if (readText(join(record, "gitdir")) !== pointer) writeAtomic(join(record, "gitdir"), pointer);
}

export function pointFolderAt(path: string, record: string): void {
  if (gitDirOf(path) === record) return;
  // One would show as an untracked file.
  deleteDrafts(join(path, ".git"));
  writeAtomic(join(path, ".git"), `gitdir: ${linkFrom(path, record, record)}\n`);
}

/** Gives a record that has missed a `git refs migrate` a HEAD in today's format. `head` is a ref or a commit. */
export async function migrateRecord(record: string, head: string): Promise<void> {
  const isReftable = readFormat(commonDirOf(record)).refStorage === "reftable";
  if (exists(join(record, "reftable")) === isReftable) return;
  const isRef = head.startsWith("refs/");
  for (const old of ["reftable", "refs", "logs"]) deleteTree(join(record, old));
  if (!isReftable) return writeAtomic(join(record, "HEAD"), `${isRef ? "ref: " : ""}${head}\n`);
  writeAtomic(join(record, "HEAD"), "ref: refs/heads/.invalid\n");
  Deno.mkdirSync(join(record, "reftable"));
  await git(record, [...isRef ? ["symbolic-ref"] : ["update-ref", "--no-deref"], "HEAD", head], {
    env: { GIT_DIR: record },
  });
}
