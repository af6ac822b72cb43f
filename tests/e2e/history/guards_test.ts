import { assert, eventually, test } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";
import { trashIds } from "../safety/support.ts";
import { editAndStage, stateOf } from "./support.ts";

const lines = (...items: unknown[]) => `${items.join("\n")}\n`;

test("an edit that git is told to pass over outlives an update, or stops it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("one.txt");
  await feat.git("update-index", "--assume-unchanged", "README.md");
  await feat.write("README.md", "mine\n");
  await repo.upstreamCommit("news.txt");

  await (await feat.write("one.txt", "edited\n")).ok("update", "--rebase", "--force");
  assert.deepEqual([await feat.read("README.md"), await feat.status()], ["mine\n", " M one.txt"]);

  await repo.upstreamCommit("README.md", "theirs\n");
  assert.match(await feat.refused("update", "--force"), /told to pass over.*README\.md/);
  assert.equal(await feat.read("README.md"), "mine\n");
});

test("pull does not undo an amend, also when others have pushed on top", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await repo.add("feat")).commit("password.txt")).push();
  await feat.git("mv", "password.txt", "harmless.txt");
  await feat.git("commit", "-q", "--amend", "--no-edit");

  assert.match(await feat.refused("pull"), /amended.*nothing new/);
  await repo.upstreamCommit("theirs.txt", undefined, "feat");
  assert.match(await feat.refused("pull", "--merge"), /git cherry-pick/);
  assert.ok(!feat.exists("password.txt"));
});

test("a rebase does not drop what was written while a conflict was resolved", async ({ sandbox }) => {
  for (const resolution of [lines("mine", 2, 3, 4, 5, "extra"), lines("both", 2, 3, 4, 5)]) {
    const repo = await sandbox.clone({ name: resolution.slice(0, 4), files: { n: lines(1, 2, 3, 4, 5) } });
    const feat = await (await repo.add("feat")).commit("n", lines("mine", 2, 3, 4, 5));
    await repo.upstreamCommit("n", lines("theirs", 2, 3, 4, 5));
    await feat.refused("update");
    await feat.commit("n", resolution);
    await repo.upstreamCommit("n", lines(1, 2, 3, 4, 5));

    assert.match(await feat.refused("update", "--rebase"), /would drop the changes to n/);
  }
});

test("a commit that a parent left to its child stays there when the parent lands", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const parent = await (await (await repo.add("parent")).commit("first.txt")).commit("second.txt");
  const child = await (await repo.add("child", "parent")).commit("third.txt");
  await parent.git("reset", "-q", "--hard", "HEAD^");
  await parent.push();
  await repo.land("parent", "squash");

  await child.ok("update", "--stack");

  assert.equal(await child.git("log", "--format=%s", "origin/main.."), "Change third.txt\nChange second.txt");
});

test("a dry run replays a rebase commit by commit", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await repo.add("feat")).commit("README.md", "tried\n")).commit("README.md", "hello\n");
  await repo.upstreamCommit("README.md", "theirs\n");

  const conflictsOf = async (how: string) => (await feat.ok("update", how, "--dry-run", "--json")).json.conflicts;
  assert.deepEqual([await conflictsOf("--merge"), await conflictsOf("--rebase")], [[], ["README.md"]]);
  assert.match(await feat.refused("update", "--rebase"), /conflicts with origin\/main in:\s+README\.md/);
});

test("a stack in a fork stays on the remote that it started from", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("clone", "-q", "--bare", repo.url, "../fork.git");
  await repo.git("remote", "rename", "origin", "upstream");
  await repo.git("remote", "add", "-f", "origin", sandbox.folder("fork.git").path);
  await (await repo.add("parent", "upstream/main")).commit("parent.txt");
  const child = await (await repo.add("child", "parent")).commit("child.txt");
  await repo.upstreamCommit("news.txt");

  await child.ok("update", "--stack");

  assert.ok(child.exists("news.txt"));
});

test("git's settings neither stop a merge from landing nor make it skip a hook", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("config", "branch.main.mergeOptions", "--squash -s ours");
  const feat = await (await (await repo.add("feat")).commit("one.txt")).commit("two.txt");
  await repo.gitDir.write(
    "hooks/commit-msg",
    '#!/bin/sh\ngrep -q "^feat: " "$1" && printf "\\nSeen: yes\\n" >> "$1"\n',
    0o755,
  );

  assert.match(await feat.refused("merge", "--squash", "-m", "stuff"), /commit-msg hook refused/);
  await feat.ok("merge", "--squash", "-m", "feat: stuff");

  assert.equal(await repo.git("log", "-1", "--format=%B"), "feat: stuff\n\nSeen: yes\n");
  assert.deepEqual([repo.exists("two.txt"), await repo.status()], [true, ""]);
});

test("a conflict that rerere resolves is left for the user to confirm", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const key of ["rerere.enabled", "rerere.autoUpdate"]) await repo.git("config", key, "true");
  const feat = await (await repo.add("feat")).commit("README.md", "mine\n");
  await repo.upstreamCommit("README.md", "theirs\n");
  await feat.refused("update");
  await (await feat.commit("README.md", "both\n")).git("reset", "-q", "--hard", "HEAD^");

  assert.match(await feat.refused("update"), /merge --continue/);

  assert.equal(await feat.read("README.md"), "both\n");
});

test("repos update follows autostash and pull.rebase=merges, and keeps what is staged", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox);
  await api.git("config", "pull.rebase", "merges");
  await api.git("config", "rebase.autoStash", "true");
  await (await api.commit("theirs.txt")).push();
  await api.git("reset", "-q", "--hard", "HEAD^");
  await api.git("switch", "-qc", "side");
  await (await api.commit("side.txt")).git("switch", "-q", "main");
  await api.git("merge", "-q", "--no-ff", "-m", "Take side", "side");
  await api.git("reflog", "expire", "--expire=now", "--all");
  await editAndStage(api);

  await shop.ok("repos", "update");

  assert.deepEqual([await api.git("log", "-1", "--format=%s"), api.exists("theirs.txt")], ["Take side", true]);
  assert.deepEqual([await api.git("show", ":README.md"), await api.read("README.md")], ["staged", "edited\n"]);
});

test("the sweep keeps what only looks like a cache", async ({ sandbox }) => {
  const repo = await sandbox.clone({
    files: { ".gitignore": ".env\ndata\nkeys\n", "src/node_modules/api/index.js": "" },
  });
  const feat = await repo.add("feat");
  for (const file of ["src/node_modules/api/.env", "src/node_modules/keys/id", "data/CACHEDIR.TAG", "data/rows"]) {
    await feat.write(file);
  }
  const before = await stateOf(repo);

  await repo.ok("remove", "feat");
  await eventually(() => repo.gitDir.exists(`gw/trash/${trashIds(repo)[0]}/sweep-done`), "the sweep");
  await repo.ok("undo");

  assert.deepEqual(await stateOf(repo), before);
});

test("undo puts a worktree back inside another, and past a cache that has appeared in its place", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const inner = (await repo.add("outer")).at(".agents/inner");
  await repo.git("worktree", "add", "-q", "-b", "inner", inner.path);
  await inner.write("notes.txt");
  await repo.ok("remove", "--force", "inner");
  await inner.write("node_modules/.vite/meta.json");

  assert.match((await repo.ok("undo")).stderr, /node_modules had appeared/);

  assert.equal(await inner.status(), "?? notes.txt");
});

if (Deno.uid() === 0) {
  test("trash empty says which files it cannot delete", { needs: ["setpriv"] }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await (await repo.add("feat")).write("built/leftover");
    await repo.ok("remove", "--force", "feat");
    await sandbox.run(["chown", "65534", repo.gitDir.at(`gw/trash/${trashIds(repo)[0]}/files/built`).path]);

    const withoutPowers = ["setpriv", "--bounding-set=-dac_override,-dac_read_search,-fowner"];
    const run = await sandbox.run([...withoutPowers, "gw", "trash", "empty", "--yes"], { cwd: repo.path });

    assert.match(run.expect(1).stderr, /could not be deleted, and remain in .*gw\/discard[^]*sudo rm -rf/);
  });
}

test("conflicts that a stash has left stop an update, and stay as they are", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).write("README.md", "stashed\n");
  await feat.git("stash", "-q");
  await feat.commit("README.md", "committed\n");
  (await sandbox.run(["git", "stash", "pop"], { cwd: feat.path })).expect(1);
  await repo.upstreamCommit("news.txt");
  const before = await stateOf(repo);

  for (const how of ["--merge", "--rebase"]) {
    assert.match(await feat.refused("update", how, "--force"), /'feat' has unresolved conflicts: README\.md/);
    assert.deepEqual(await stateOf(repo), before);
  }
});
