import { assert, test } from "../../support/mod.ts";
import { HOST, hostedClone, propose } from "./forge.ts";

test("every spelling of a pull request gives its worktree with git alone", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox, { layout: "workspace" });
  const pull = await propose(repo, "a.txt", "refs/pull/7/head", "refs/heads/their-fix");
  const merge = await propose(repo, "b.txt", "refs/merge-requests/8/head", "refs/pull/70/head");
  await repo.git("fetch", "-q", "origin", "their-fix:refs/remotes/origin/their-fix");

  const first = await repo.ok("pr", "7");
  assert.match(first.stderr, /git push origin HEAD:their-fix`, if it comes from that branch/);
  assert.equal(await repo.place("pr-7").head(), pull);
  for (const spelling of [["#7"], ["add", "#7"], ["pr:7"], ["pr", `https://${HOST}/Team/app/pull/7/files`]]) {
    assert.equal((await repo.ok(...spelling)).text, repo.place("pr-7").path);
  }
  await repo.ok("pr", `https://${HOST}/team/app/-/merge_requests/8`, "--name", "review");
  assert.equal(await repo.place("review").head(), merge);

  await repo.ok("clean", "--yes");
  assert.ok(!await repo.place("pr-7").exists() && !await repo.place("review").exists());
});

test("of two branches at a pull request's commit, neither is passed off as its own", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  await propose(repo, "a.txt", "refs/pull/1/head", "refs/heads/a-release", "refs/heads/fix");
  await repo.git("fetch", "-q");

  assert.match((await repo.ok("pr", "1")).stderr, /HEAD:<its branch>.* at its commit: a-release, fix/);
});

test("an unknown pull request is explained, and leaves nothing", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  await propose(repo, "a.txt", "refs/pull/7/head");
  await repo.git("branch", "pr-7");

  assert.match(await repo.refused("pr", "9"), /no pull or merge request 9/);
  assert.match(await repo.refused("pr", `https://${HOST}/else/app/pull/7`), /not one of this repository's remotes/);
  assert.match(await repo.refused("pr", "7"), /'pr-7' exists and does not hold pull request 7.*\n.*--name/);
  (await repo.gw("pr", "seven")).expect(2);
  (await repo.gw("add", "#7", "--from", "main")).expect(2);

  assert.deepEqual(await repo.branches(), ["main", "pr-7"]);
  assert.ok(!await repo.place(".").exists());
});

test("run again, it fast-forwards and never discards a local commit", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  await repo.git("remote", "rename", "origin", "upstream");
  await repo.git("remote", "add", "origin", (await sandbox.remote("fork")).url);
  await propose(repo, "a.txt", "refs/pull/7/head");
  const review = await repo.add("#7");

  const second = await propose(repo, "b.txt", "refs/pull/7/head");
  await review.git("bisect", "start");
  assert.match((await repo.ok("pr", "7")).stderr, /still bisecting/);
  await review.git("bisect", "reset");
  await repo.ok("pr", "7");
  assert.equal(await review.head(), second);

  const mine = await (await review.commit("mine.txt")).head();
  await repo.colleague.git("reset", "-q", "--hard", "HEAD^");
  const rewritten = await propose(repo, "c.txt", "refs/pull/7/head");
  assert.match((await repo.ok("pr", "7")).stderr, /diverged.*\n.*gw pull/);
  assert.equal(await review.head(), mine);

  await review.ok("pull");
  assert.equal(await review.git("rev-parse", "HEAD^"), rewritten);
  assert.match((await repo.ok("clean", "--dry-run")).stdout, /pr-7.*1 unpushed commit/);
});

test("run again with --detach, it fast-forwards too, and leaves other detached worktrees alone", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  await propose(repo, "a.txt", "refs/pull/7/head");
  await repo.ok("pr", "7", "--detach");
  const review = repo.place("pr-7");

  const second = await propose(repo, "b.txt", "refs/pull/7/head");
  await repo.ok("pr", "7", "--detach");
  assert.deepEqual([await review.head(), await review.branch()], [second, ""]);

  const mine = await (await review.commit("mine.txt")).head();
  await propose(repo, "c.txt", "refs/pull/7/head");
  assert.match((await repo.ok("pr", "7", "--detach")).stderr, /diverged/);
  assert.equal(await review.head(), mine);

  const other = await repo.add("other", "--detach");
  assert.match(await repo.refused("pr", "7", "--detach", "--name", "other"), /does not hold pull request 7/);
  assert.equal(await other.head(), await repo.head());
});

test("a remote on no forge draws no warning", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await propose(repo, "a.txt", "refs/pull/7/head");

  assert.doesNotMatch((await repo.ok("pr", "7")).stderr, /warning/);
});
