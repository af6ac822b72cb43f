import { deleteTree, lstat } from "../../sys/files.ts";
import { allFinished } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import { tryMerge, writeInternalCommit } from "./commits.ts";
import { fields, git } from "../run.ts";

/** `<mode> <object>`, or null where a tree has no such path. */
export type TreeEntry = string | null;

/** By path as git quotes it, which carries any name back to git unharmed. `unquotePath` gives the file's own name. */
export type TreeDiff = Map<string, { before: TreeEntry; after: TreeEntry }>;

export async function diffTrees(cwd: string, from: string, to: string): Promise<TreeDiff> {
  if (from === to) return new Map();
  return await readDiff(cwd, ["diff-tree", "-r", from, to]);
}

async function readDiff(cwd: string, [command = "", ...subjects]: string[]): Promise<TreeDiff> {
  const args = [command, "--raw", "--no-renames", "--ignore-submodules=none", ...subjects];
  const entry = (mode?: string, object?: string): TreeEntry => mode === "000000" ? null : `${mode} ${object}`;
  return new Map(
    fields(await git(cwd, args, { config: { "core.quotePath": "true" } })).map((line) => {
      const [header = "", path = ""] = line.slice(1).split("\t");
      const [oldMode, newMode, oldObject, newObject] = header.split(" ");
      return [path, { before: entry(oldMode, oldObject), after: entry(newMode, newObject) }];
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

/** Runs git commands on an index of their own. */
export interface ScratchIndex extends Disposable {
  file: string;
  git(args: string[], input?: string): Promise<string>;
}

/** An empty index, or a copy of the one in `gitDir`, that is deleted when it is disposed of. */
export function scratchIndex(cwd: string, gitDir?: string): ScratchIndex {
  const folder = Deno.makeTempDirSync({ prefix: "gw-" });
  const file = join(folder, "index");
  const changed = gitDir && lstat(join(gitDir, "index"))?.mtime;
  if (changed) {
    Deno.copyFileSync(join(gitDir, "index"), file);
    // Git goes by this time to tell which files may have changed without a change of size.
    Deno.utimeSync(file, changed, changed);
  }
  const config = { "core.fsmonitor": "false", "core.splitIndex": "false", "core.safecrlf": "false" };
  const env = { GIT_INDEX_FILE: file, GIT_LITERAL_PATHSPECS: "1" };
  return {
    file,
    git: (args, input) => git(cwd, args, { env, config, input }),
    [Symbol.dispose]: () => deleteTree(folder),
  };
}

/** `tree` with these paths, quoted as in a `TreeDiff`, set or taken out. */
export async function editTree(cwd: string, tree: string, entries: [string, TreeEntry][]): Promise<string> {
  if (!entries.length) return tree;
  using index = scratchIndex(cwd);
  await index.git(["read-tree", "--no-sparse-checkout", tree]);
  await index.git(["update-index", "--index-info"], indexInfo(entries, tree));
  return await index.git(["write-tree"]);
}

/** Makes the index agree with `tree`, in the chosen paths and those in conflict or missing. Other entries keep their marks. */
export async function setIndex(
  cwd: string,
  tree: string,
  isChosen: (path: string) => boolean = () => true,
): Promise<void> {
  const differences = [...await readDiff(cwd, ["diff-index", "--cached", tree])].filter(([path, { after }]) =>
    after === null || isChosen(path)
  );
  const input = indexInfo(differences.map(([path, { before }]) => [path, before]), tree);
  if (input) await git(cwd, ["update-index", "--index-info"], { input });
}

function indexInfo(entries: [string, TreeEntry][], anyId: string): string {
  return entries.map(([path, entry]) => `${entry ?? `0 ${"0".repeat(anyId.length)}`}\t${path}\n`).join("");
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
