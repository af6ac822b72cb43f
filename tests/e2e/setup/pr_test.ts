import { assert, test } from "../../support/mod.ts";
import { describeRequest, HOST, hostedClone, propose } from "./forge.ts";

test("every spelling of a request gives its worktree with git alone", async ({ sandbox }) => {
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

test("of two branches at a request's commit, neither is passed off as its own", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  await propose(repo, "a.txt", "refs/pull/1/head", "refs/heads/a-release", "refs/heads/fix");
  await repo.git("fetch", "-q");

  assert.match((await repo.ok("pr", "1")).stderr, /HEAD:<its branch>.* at its commit: a-release, fix/);
});

test("an unknown request is explained, and leaves nothing", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  await propose(repo, "a.txt", "refs/pull/7/head");
  await repo.git("branch", "pr-7");

  assert.match(await repo.refused("pr", "9"), /no pull or merge request 9/);
  assert.match(await repo.refused("pr", `https://${HOST}/else/app/pull/7`), /not one of this repository's remotes/);
  assert.match(await repo.refused("pr", "7"), /'pr-7' exists and does not hold request 7.*\n.*--name/);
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

test("with gh, a plain push updates the request, from a branch or a fork", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox, { layout: "workspace" });
  await repo.configure({ prFormat: "{number}-{author}-{title}" });
  await propose(repo, "a.txt", "refs/pull/1/head", "refs/heads/fix/login");
  await propose(repo, "b.txt", "refs/pull/2/head");
  const fork = sandbox.folder("remotes/ada/app.git");
  await repo.git("init", "-q", "--bare", fork.path);
  await repo.colleague.git("push", "-q", fork.path, "HEAD:refs/heads/patch-1");
  await describeRequest(sandbox, 1, "fix/login");
  await describeRequest(sandbox, 2, "patch-1", "ada");

  for (const [number, branch, home] of [[1, "fix/login", sandbox.folder(repo.url)], [2, "patch-1", fork]] as const) {
    const tree = await repo.add(`#${number}`);
    assert.equal(tree.path, repo.place(`${number}-ada-fix-the-login-page`).path);
    await (await tree.commit("mine.txt")).git("push", "-q");
    assert.equal(await home.git("rev-parse", branch), await tree.head());
  }
  assert.deepEqual(await sandbox.folder(repo.url).branches(), ["fix/login", "main"]);
});

test("a fork's branch does not take a name that means something here", async ({ sandbox }) => {
  const repo = await hostedClone(sandbox);
  const before = await repo.head();

  for (const [number, branch] of [[1, "main"], [2, "origin/main"]] as const) {
    const commit = await propose(repo, `${number}.txt`, `refs/pull/${number}/head`);
    await describeRequest(sandbox, number, branch, "ada");
    const run = await repo.ok("pr", `${number}`);
    assert.ok(run.stderr.includes(`git push git@${HOST}:ada/app.git HEAD:${branch}`), run.stderr);
    assert.equal(await repo.git("rev-parse", `pr-${number}`), commit);
  }
  assert.equal(await repo.head(), before);
});
