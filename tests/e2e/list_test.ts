import { assert, test } from "../support/mod.ts";

test("in a pipe, list prints one whole line each, in order, and its filters combine", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["t10", "develop"]) await repo.worktree(name);
  const auth = await (await (await repo.worktree("auth")).push()).commit("a.txt");
  await auth.write("draft.txt");
  await repo.git("worktree", "lock", auth.path);
  await repo.git("worktree", "add", "-q", "--detach", repo.place("t9").path);
  const names = async (...flags: string[]) =>
    (await repo.ok("ls", "--json", ...flags)).json.map((row: { name: string }) => row.name);

  const lines = (await repo.ok("list")).text.replace(/ +[0-9a-f]{7} /g, " ID ").replaceAll(sandbox.path, "").split(
    "\n",
  );

  assert.deepEqual(lines, [
    "/app ID [main]",
    "/app.worktrees/develop ID [develop] (new)",
    "/app.worktrees/auth ID [auth] (dirty, ahead 1, locked)",
    "/app.worktrees/t9 ID (detached)",
    "/app.worktrees/t10 ID [t10] (new)",
  ]);
  assert.deepEqual(await names("--dirty", "--ahead"), ["auth"]);
  assert.deepEqual(await names("--clean", "--ahead"), []);
  assert.doesNotMatch((await repo.ok("list", "--fast")).stdout, /dirty/);
  assert.equal((await repo.ok("list", "--porcelain")).text, await repo.git("worktree", "list", "--porcelain"));
  assert.equal((await sandbox.folder().ok("list", auth.path, "--json")).json[2].current, true);
});

test("list --json has the fields that scripts rely on", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("news.txt");
  await repo.git("fetch", "-q");

  const { lastUsed, ...row } = (await repo.listed()).app;

  assert.ok(Date.parse(lastUsed) <= Date.now());
  assert.deepEqual(row, {
    ...{ name: "app", path: repo.path, branch: "main", head: await repo.head(), upstream: "origin/main", base: null },
    ...{
      ahead: 0,
      behind: 1,
      unpushed: 0,
      current: true,
      main: true,
      dirty: false,
      conflicted: false,
      operation: null,
    },
    ...{ new: false, unpublished: false, gone: false, merged: false, locked: false, lockReason: null, detached: false },
    ...{
      prunable: false,
      incomplete: false,
      broken: null,
      setup: null,
      needsSetup: false,
      port: null,
      agent: null,
      states: ["behind 1"],
      unsaved: [],
    },
  });
});

test("a broken worktree gets a state of its own, and a held lock does not stop the list", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  for (const name of ["corrupt", "deleted", "busy", "lost-commit"]) await repo.worktree(name);
  await repo.gitDir.write("worktrees/corrupt/index", "not an index");
  await repo.gitDir.write("worktrees/busy/index.lock", "");
  await repo.gitDir.write("refs/heads/lost-commit", `${"1".repeat((await repo.head()).length)}\n`);
  await Deno.remove(repo.place("deleted").path, { recursive: true });

  const rows = await repo.listed();

  assert.deepEqual([rows.corrupt.states[0], rows["lost-commit"].states[0]], ["broken", "broken"]);
  assert.match(rows.corrupt.unsaved[0], /could not be checked/);
  assert.equal(rows.deleted.prunable, true);
  assert.deepEqual([rows.busy.states, rows.app.states], [["new"], []]);
});
