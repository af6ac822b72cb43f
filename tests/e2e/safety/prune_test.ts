import { assert, test } from "../../support/mod.ts";
import { records } from "./support.ts";

test("prune alone clears the records of deleted folders, and keeps their commits", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("alive");
  const deleted = await repo.worktree("deleted");
  await deleted.git("switch", "-q", "--detach");
  const commit = await (await deleted.commit("idea.txt")).head();
  const locked = await repo.worktree("locked");
  await locked.git("worktree", "lock", ".");
  for (const { path } of [deleted, locked]) await Deno.remove(path, { recursive: true });
  await Deno.rename((await repo.worktree("moved")).path, repo.place("elsewhere").path);
  await Deno.remove((await repo.worktree("unlinked")).at(".git").path);

  const said = (await repo.ok("prune")).stderr;

  assert.match(said, /moved .*gw repair .*elsewhere/);
  assert.match(said, /unlinked .*gw repair/);
  assert.deepEqual(records(repo), ["alive", "locked", "moved", "unlinked"]);
  await repo.collectGarbage();
  assert.match((await repo.ok("undo")).stderr, /Only git's record is back/);
  assert.equal(await repo.git("show", "worktrees/deleted/HEAD:idea.txt"), "idea.txt");
  assert.equal(await repo.git("rev-parse", "worktrees/deleted/HEAD"), commit);
});

test("prune's selectors take finished worktrees with their branches", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["landed", "dropped", "open"]) await (await (await repo.worktree(name)).commit(name)).push();
  await repo.git("push", "-q", "origin", ":dropped");
  await repo.land("landed", "squash");
  await repo.add("unpublished");
  await repo.worktree("named");
  const planned = async (...args: string[]) =>
    (await repo.ok("prune", "-n", "--json", ...args)).json
      .filter((one: { outcome: string }) => one.outcome === "would-remove")
      .map((one: { name: string; branchDeleted: boolean }) => one.name + (one.branchDeleted ? "+branch" : ""));

  assert.deepEqual(await planned("--gone"), ["landed+branch"]);
  assert.deepEqual(await planned("--gone", "--force", "--keep-branch"), ["dropped", "landed"]);
  assert.deepEqual(await planned("--merged", "--clean"), ["landed+branch", "named", "open", "unpublished"]);
  assert.match(await repo.refused("prune", "--merged"), /--yes/);
  assert.match(await repo.refused("prune", "--merged", "-y", "named", "dropped"), /'dropped'.*1 unpushed commit/);

  assert.deepEqual(records(repo), ["dropped", "open", "unpublished"]);
  assert.deepEqual(await repo.branches(), ["dropped", "main", "open", "unpublished"]);
});

test("an age limit that would have no effect is wrong usage", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const old = await repo.worktree("old");

  (await repo.gw("prune", "old", "--older-than", "1000", "--yes")).expect(2);

  assert.ok(old.exists());
  assert.match((await repo.ok("prune", "--gone")).stderr, /gw fetch/);
});
