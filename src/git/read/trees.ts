import { allFinished } from "../../sys/parallel.ts";
import { fields, git } from "../run.ts";
import { tryMerge, writeInternalCommit } from "./commits.ts";

/** `<mode> <object>`, or null where a tree has no such path. */
export type TreeEntry = string | null;

/** By path as git quotes it, which carries any name back to git unharmed. `unquotePath` gives the file's own name. */
export type TreeDiff = Map<string, { before: TreeEntry; after: TreeEntry }>;

const FOLDER_MODE = "040000";

/** With `folders`, those that differ are listed too, each with a slash at its end. */
export async function diffTrees(cwd: string, from: string, to: string, { folders = false } = {}): Promise<TreeDiff> {
  if (from === to) return new Map();
  return await readDiff(cwd, ["diff-tree", "-r", ...folders ? ["-t"] : [], from, to]);
}

/** The paths in which the index differs from `tree`. A path in conflict has no `after`. */
export function diffIndex(cwd: string, tree: string): Promise<TreeDiff> {
  return readDiff(cwd, ["diff-index", "--cached", tree]);
}

async function readDiff(cwd: string, [command = "", ...subjects]: string[]): Promise<TreeDiff> {
  const args = [command, "--raw", "--no-renames", "--ignore-submodules=none", ...subjects];
  const entry = (mode?: string, object?: string): TreeEntry => mode === "000000" ? null : `${mode} ${object}`;
  return new Map(
    fields(await git(cwd, args, { config: { "core.quotePath": "true" } })).map((line) => {
      const [header = "", path = ""] = line.slice(1).split("\t");
      const [oldMode, newMode, oldObject, newObject] = header.split(" ");
      const isFolder = oldMode === FOLDER_MODE || newMode === FOLDER_MODE;
      return [isFolder ? path.replace(/"?$/, "/$&") : path, {
        before: entry(oldMode, oldObject),
        after: entry(newMode, newObject),
      }];
    }),
  );
}

export function unquotePath(path: string): string {
  if (path[0] !== '"') return path;
  const bytes = [...path.slice(1, -1).matchAll(/\\([0-7]{3})|\\(.)|./g)].map(([letter, octal, escaped]) => {
    const control = escaped ? "abtnvfr".indexOf(escaped) : -1;
    return octal ? parseInt(octal, 8) : control < 0 ? (escaped ?? letter).charCodeAt(0) : 7 + control;
  });
  return new TextDecoder().decode(new Uint8Array(bytes));
}

/** Makes the changes from `base` to `theirs` in `ours`, without touching any worktree. */
export async function mergeTrees(
  cwd: string,
  base: string,
  ours: string,
  theirs: string,
): Promise<{ tree: string; conflicts: string[] }> {
  if (base === theirs || ours === theirs) return { tree: ours, conflicts: [] };
  if (base === ours) return { tree: theirs, conflicts: [] };
  // Only git 2.40 and later can be told the base outright.
  const root = await writeInternalCommit(cwd, base, [], "gw: base");
  const side = (tree: string): Promise<string> => writeInternalCommit(cwd, tree, [root], "gw: side");
  const { tree, conflicts } = await tryMerge(cwd, ...await allFinished([side(ours), side(theirs)]));
  // A file that is in the way of a folder is reported under a name that git has made up.
  return { tree, conflicts: conflicts.map((file) => file.replace(/~[0-9a-f]{40,}$/, "")) };
}

/** The input for `git update-index --index-info` that sets or takes out these paths, which are quoted as in a diff. */
export function indexInfo(entries: [string, TreeEntry][], anyId: string): string {
  return entries.map(([path, entry]) => `${entry ?? `0 ${"0".repeat(anyId.length)}`}\t${path}\n`).join("");
}

/** Every file, link and submodule of a tree, by its own name. */
export async function listTree(cwd: string, tree: string): Promise<Map<string, string>> {
  const lines = fields(await git(cwd, ["ls-tree", "-r", "-z", "--full-tree", tree]), "\0");
  return new Map(lines.map((line) => {
    const tab = line.indexOf("\t");
    return [line.slice(tab + 1), line.slice(0, tab).replace(/ \w+ /, " ")];
  }));
}

export async function listFolders(cwd: string, tree: string): Promise<string[]> {
  return fields(await git(cwd, ["ls-tree", "-r", "-d", "--name-only", "-z", tree]), "\0");
}

/** The id of the tree that has no files, which need not be in the repository. */
export function emptyTreeId(cwd: string): Promise<string> {
  return git(cwd, ["hash-object", "-t", "tree", "--stdin"], { input: "" });
}
