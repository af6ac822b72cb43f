import { assert, type Sandbox, test, type Tree } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";
import { records } from "./support.ts";

function startServer(sandbox: Sandbox, { path }: Tree) {
  const { child, finished } = sandbox.spawn(["sleep", "600"], { cwd: path });
  sandbox.defer(() => (child.kill(), finished));
  return child.pid;
}

test("clean, prune and auto-clean spare a worktree in use, and remove names what runs there", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const busy = await (await repo.worktree("busy")).commit("src/a.txt");
  await repo.git("merge", "-q", "busy");
  await repo.worktree("busy-not");
  const pid = startServer(sandbox, busy.at("src"));
  const named = new RegExp(`in use by sleep \\(process ${pid}\\)`);

  assert.match((await repo.ok("clean", "--yes", "--force")).stderr, named);
  assert.match((await repo.ok("prune", "--merged", "--yes")).stderr, named);
  await repo.configure({ autoClean: true, cleanThreshold: 0 });
  const fresh = await repo.add("fresh");
  assert.deepEqual(records(repo), ["busy", "fresh"]);

  assert.match((await repo.ok("remove", "busy")).stderr, named);
  const fromItsShell = await sandbox.run(["sh", "-c", "gw remove; :"], { cwd: fresh.path });
  assert.doesNotMatch(fromItsShell.stderr, /in use/);
  assert.deepEqual(records(repo), []);
});

test("clean and prune look only at the files of worktrees that may go", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("unpushed")).commit("a.txt");
  await (await repo.worktree("dirty")).write("b.txt");
  const scans = async (...args: string[]) =>
    (await sandbox.gitCalls(() => repo.ok(...args, "-n"))).filter((call) => call.startsWith("status")).length;

  assert.deepEqual([await scans("clean"), await scans("clean", "-f"), await scans("prune", "--merged")], [1, 2, 0]);
});

test("a folder that cannot be read keeps its worktree, unless git ignores it", {
  needs: Deno.uid() === 0 ? ["setpriv"] : [],
}, async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "data\n", "src/a.txt": "a\n" } });
  const asUser = Deno.uid() === 0 ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : [];
  for (const [name, mode] of [["drafts", 0], ["src", 0o400], ["data", 0]] as const) {
    const { path } = await (await repo.worktree(name)).at(name).write("a.txt", "mine\n");
    await Deno.chmod(path, mode);
  }

  const plan = (await sandbox.run([...asUser, "gw", "clean", "-n"], { cwd: repo.path })).expect(0).stdout;

  assert.match(plan, /Would remove 1 worktree:\n +data /);
  for (const name of ["drafts", "src"]) assert.match(plan, new RegExp(`the folder '${name}' cannot be read`));
});

test("a clone in an ignored folder is unsaved only if it holds something of its own", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "deps\n" } });
  const { url, colleague } = await sandbox.remote("lib");
  await colleague.git("tag", "-am", "One", "v1");
  await colleague.git("push", "-q", "--tags");
  const cloneIn = async (name: string, ...flags: string[]) => {
    const tree = await repo.worktree(name);
    await tree.git("clone", "-q", ...flags, `file://${url}`, "deps/lib");
    return tree.at("deps/lib");
  };
  await cloneIn("plain");
  await cloneIn("tag", "--depth=1", "--branch=v1");
  await (await cloneIn("committed")).commit("fix.txt");
  await (await cloneIn("edited")).write("README.md", "patched\n");
  await (await (await cloneIn("stashed")).write("README.md", "patched\n")).git("stash");

  assert.match(await repo.refused("remove", "--purge", "plain"), /nested repository in 'deps\/lib'/);
  await repo.ok("clean", "--yes");

  assert.deepEqual(records(repo), ["committed", "edited", "stashed"]);
});

test("--purge deletes pushed commits only if the remote still has them", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["deleted", "kept", "landed"]) await (await (await repo.worktree(name)).commit(name)).push();
  await repo.worktree("empty");
  await repo.land("landed", "squash");
  await repo.upstreamCommit("news.txt");
  await repo.upstreamCommit("more.txt", undefined, "kept");
  await repo.colleague.git("push", "-q", "origin", ":deleted");
  const tracking = await repo.git("for-each-ref", "refs/remotes");

  assert.match(await repo.refused("remove", "-d", "--purge", "deleted"), /1 commit that no remote confirms/);
  await Deno.rename(repo.url, `${repo.url}.away`);
  assert.match(await repo.refused("remove", "-d", "--purge", "kept"), /Cannot ask 'origin'/);
  assert.doesNotMatch((await repo.ok("remove", "-d", "--purge", "empty")).stderr, /Cannot ask/);
  await Deno.rename(`${repo.url}.away`, repo.url);
  await repo.ok("remove", "-d", "--purge", "kept", "landed");

  assert.deepEqual(await repo.branches(), ["deleted", "main"]);
  assert.equal(await repo.git("for-each-ref", "refs/remotes"), tracking);
});

test("--purge asks a submodule's remote too", async ({ sandbox }) => {
  const { shop } = await umbrella(sandbox, { parts: ["api"] });
  for (const name of ["deleted", "kept"]) {
    const api = (await shop.add(name)).at("api");
    await api.git("switch", "-qc", name);
    await (await (await api.commit(name)).push()).git("switch", "-q", "--detach", "HEAD^");
  }
  await sandbox.folder("remotes/api.git").git("branch", "-qD", "deleted");

  assert.match(await shop.refused("remove", "--purge", "deleted"), /1 commit that no remote confirms it has in .api/);
  await shop.ok("remove", "--purge", "kept");
  await shop.ok("remove", "deleted");
});

test("a hidden symlink that points elsewhere is unsaved work", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await Deno.symlink("README.md", repo.at("link").path);
  await repo.git("add", "link");
  await repo.git("commit", "-qm", "Link");
  for (const name of ["changed", "same"]) {
    await (await repo.worktree(name)).git("update-index", "--assume-unchanged", "link");
  }
  await Deno.remove(repo.place("changed").at("link").path);
  await Deno.symlink("elsewhere", repo.place("changed").at("link").path);

  const { changed, same } = await repo.listed();

  assert.deepEqual([changed.dirty, same.dirty], [true, false]);
});
