import { namedEntries, NOTEBOOKS, stripOutputs, trashEntries } from "../../support/keeping.ts";
import { assert, type Repo, type Sandbox, type Tree } from "../../support/mod.ts";
import { gate, start, stateOf } from "../history/support.ts";

export const OUTPUTS = "output of a week's computing\n";

/** A clone with the notebook `a.nb`, whose outputs git strips. */
export async function cloneWithNotebook(sandbox: Sandbox, name?: string) {
  await stripOutputs(sandbox);
  return await sandbox.clone({
    name,
    files: { ".gitattributes": NOTEBOOKS, "a.nb": "code\n", "README.md": "hello\n" },
  });
}

/** Writes bytes that git takes for the committed content, so that it calls the file clean. */
export async function writeUnseen(tree: Tree, file: string, text: string) {
  await (await tree.write(file, text)).git("add", file);
  assert.equal(await tree.git("status", "--porcelain", file), "");
}

/** Adds outputs to the notebook, and gives its text. */
export async function runNotebook(tree: Tree, outputs = OUTPUTS) {
  const text = await tree.read("a.nb") + outputs;
  await writeUnseen(tree, "a.nb", text);
  return text;
}

/** Moves a file in that was last written long ago. */
export async function moveOldFileIn(tree: Tree, file: string, text: string) {
  const prepared = (await tree.sandbox.folder().write("prepared", text)).at("prepared").path;
  await Deno.utime(prepared, 1e9, 1e9);
  await Deno.rename(prepared, tree.at(file).path);
}

/** The id of the one trash entry that gw has named, which must be in the trash and of that kind. */
export function namedEntry(repo: Repo, said: string, kind = "files") {
  const ids = namedEntries(said);
  assert.equal(ids.length, 1, `gw should name one trash entry, and said:\n${said}`);
  assert.equal(trashEntries(repo).find(({ id }) => id === ids[0])?.kind, kind);
  return ids[0];
}

/** Runs each `gw undo <id>` that gw has named. */
export async function bringBack(repo: Repo, said: string) {
  for (const id of namedEntries(said)) await repo.ok("undo", id);
}

/** Runs a command that must refuse with this error code and change nothing. Gives the error. */
export async function refuses(tree: Tree, code: string, ...args: string[]) {
  const before = await stateOf(tree);
  const { error } = (await tree.gw(...args, "--json")).expect(1).json;
  assert.equal(error.code, code, error.message);
  assert.deepEqual(await stateOf(tree), before);
  return error;
}

/** Kills a command, with all its children, when git runs `hook` and the shell's `condition` holds there. */
export async function killAt(repo: Repo, tree: Tree, hook: string, args: string[], condition = "true") {
  const { reached } = await gate(repo, "pause");
  const script = `#!/bin/sh\nif ${condition}; then '${repo.gitDir.path}/hooks/pause'; fi\n`;
  await repo.gitDir.write(`hooks/${hook}`, script, 0o755);
  const { signal } = start(tree, ...args);
  await reached();
  await signal("SIGKILL");
  await Deno.remove(repo.gitDir.at(`hooks/${hook}`).path);
}

/** A worktree whose update has stopped at a conflict in the file `n`. */
export async function stoppedAtConflict(repo: Repo) {
  const tree = await (await repo.add("feat")).commit("n", "mine\n");
  await repo.upstreamCommit("n", "theirs\n");
  assert.match(await tree.refused("update"), /conflict/);
  return tree;
}
