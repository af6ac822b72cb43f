import { FORGES, ForgeServer, testOnForges } from "../../support/forge/server.ts";
import { assert, type Repo, Terminal, test } from "../../support/mod.ts";

/** The pull request of each worktree that has one, and what gw had to say. */
async function listed(repo: Repo, { cached = false } = {}) {
  if (!cached && repo.gitDir.exists("gw/pull-requests.json")) {
    await Deno.remove(repo.gitDir.at("gw/pull-requests.json").path);
  }
  const { json, stderr } = await repo.ok("list", "--full", "--json");
  const all = json.map((row) => row.branch === "main" ? { ...row, name: "main" } : row);
  const rows = all.filter((row) => row.pullRequest);
  return {
    pullRequests: Object.fromEntries(rows.map((row) => [row.name, row.pullRequest])),
    numbers: Object.fromEntries(rows.map((row) => [row.name, row.pullRequest.number])),
    names: all.map((row) => row.name),
    stderr,
  };
}

testOnForges(
  "each branch gets its pull request's state, checks and review, from one query",
  async ({ repo, forge }) => {
    const expected = [
      { state: "open", checks: "passing", review: "approved" },
      { state: "draft", checks: "failing", review: "changes-requested" },
      { state: "merged", checks: "pending", review: "required" },
      { state: "closed", checks: undefined, review: undefined },
    ] as const;
    const branches = ["a", "123", '@x"){y}', "$v0"];
    for (const [index, branch] of branches.entries()) {
      await repo.git("worktree", "add", "-q", "-b", branch, repo.place(`w${index}`).path);
      forge.add({ number: index + 1, branch, ...expected[index] });
    }
    await repo.worktree("none");

    await repo.ok("list");
    assert.equal(forge.queries.length, 0);
    const { pullRequests, stderr } = await listed(repo);
    const path = forge.kind === "github" ? "pull" : "-/merge_requests";
    assert.deepEqual(
      pullRequests,
      Object.fromEntries(expected.map(({ state, checks = null, review = null }, index) => [
        `w${index}`,
        { number: index + 1, url: `https://${forge.host}/team/app/${path}/${index + 1}`, state, checks, review },
      ])),
    );
    assert.equal(stderr, "");
    assert.equal(forge.queries.length, 1);
    assert.doesNotMatch(forge.queries[0].query, /@x|123/);
  },
);

testOnForges("fifty branches go into a query", async ({ repo, forge }) => {
  const script = 'for n in $(seq 51); do git worktree add -q -b "b$n" "$1/b$n" || exit; done';
  (await repo.sandbox.run(["sh", "-c", script, "sh", repo.place(".").path], { cwd: repo.path })).expect(0);
  for (let number = 1; number <= 51; number++) forge.add({ number, branch: `b${number}` });

  const { numbers } = await listed(repo);
  assert.deepEqual(numbers, Object.fromEntries(forge.proposals.map(({ branch, number }) => [branch, number])));
  assert.equal(forge.queries.length, 2);
});

testOnForges("of the pull requests from a name, the branch's own is shown", async ({ repo, forge }) => {
  for (const branch of ["theirs", "patch-1", "twice", "again", "reused", "fetched"]) await repo.worktree(branch);
  await (await repo.worktree("local")).git("push", "-qu", "origin", "local:published");
  await (await repo.worktree("child")).git("branch", "-u", "local");
  await repo.git("push", "-q", "origin", "main:develop");
  await repo.git("config", "branch.theirs.remote", "origin");
  await repo.git("config", "branch.theirs.merge", "refs/heads/develop");
  const longAgo = "2001-01-01T00:00:00Z";
  forge.add({ number: 1, branch: "theirs", fork: "stranger/app" });
  forge.add({ number: 2, branch: "theirs", fork: "stranger/app", forkDeleted: true });
  forge.add({ number: 3, branch: "twice" });
  forge.add({ number: 4, branch: "twice", state: "closed" });
  forge.add({ number: 5, branch: "again", state: "closed" });
  forge.add({ number: 6, branch: "again", state: "merged" });
  forge.add({ number: 7, branch: "reused", state: "merged", closedAt: longAgo });
  forge.add({ number: 8, branch: "fetched", state: "merged", closedAt: longAgo, head: await repo.head() });
  forge.add({ number: 9, branch: "published" });
  forge.add({ number: 10, branch: "develop" });
  forge.add({ number: 11, branch: "main", base: "release" });
  forge.add({ number: 12, branch: "patch-1" });
  for (let number = 100; number < 220; number++) forge.add({ number, branch: "patch-1", fork: `user${number}/app` });

  assert.deepEqual((await listed(repo)).numbers, { twice: 3, again: 6, fetched: 8, local: 9, "patch-1": 12 });
});

testOnForges("in a fork, it looks upstream for the fork's branches, and in the fork too", async ({ repo, forge }) => {
  await forge.fork("me/app", { writable: true });
  await repo.git("remote", "set-url", "origin", forge.url("Me/app"));
  await repo.git("remote", "add", "upstream", forge.url("team/app"));
  for (const branch of ["mine", "namesake", "internal", "followed"]) await repo.worktree(branch);
  await repo.git("config", "branch.followed.remote", "upstream");
  await repo.git("config", "branch.followed.merge", "refs/heads/followed");
  forge.add({ number: 1, branch: "mine", fork: "me/app" });
  forge.add({ number: 2, branch: "mine", fork: "stranger/app" });
  forge.add({ number: 3, branch: "namesake" });
  forge.add({ number: 4, branch: "internal", project: "me/app" });
  forge.add({ number: 5, branch: "followed" });
  forge.add({ number: 6, branch: "main", fork: "me/app" });

  assert.deepEqual((await listed(repo)).numbers, { main: 6, mine: 1, internal: 4, followed: 5 });
  assert.equal(forge.queries.length, 1);

  delete forge.projects["me/app"];
  const { numbers, stderr } = await listed(repo);
  assert.deepEqual(numbers, { main: 6, mine: 1, followed: 5 });
  assert.match(stderr, /cannot see Me\/app/);
});

testOnForges("a branch from gw pr has that pull request, until it goes on to another", async ({ repo, forge }) => {
  await forge.propose({ number: 1, branch: "main", fork: "ada/app" });
  const second = await forge.propose({ number: 2, branch: "fix" });
  await repo.ok("pr", "1");
  await repo.ok("pr", "2");
  await repo.worktree("lost");
  await repo.git("config", "branch.lost.gwRequest", "origin#99");
  second.state = "closed";
  assert.deepEqual((await listed(repo)).numbers, { "pr-1": 1, "pr-2": 2 });

  forge.add({ number: 3, branch: "fix" });
  assert.deepEqual((await listed(repo)).numbers, { "pr-1": 1, "pr-2": 3 });
});

test("answers are kept for a minute, and a damaged file of them is passed over", FORGES.github, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const forge = await ForgeServer.start(repo);
  await repo.worktree("a");
  forge.add({ number: 1, branch: "a" });
  const file = "gw/pull-requests.json";
  const askedAfterAging = async (milliseconds: number) => {
    const aged = (await repo.gitDir.read(file)).replace(/"time":\d+/g, `"time":${Date.now() - milliseconds}`);
    await repo.gitDir.write(file, aged);
    forge.queries.length = 0;
    assert.deepEqual((await listed(repo, { cached: true })).numbers, { a: 1 });
    return forge.queries.length;
  };

  await listed(repo);
  assert.deepEqual([await askedAfterAging(0), await askedAfterAging(61_000), await askedAfterAging(-1e9)], [0, 1, 1]);
  await repo.gitDir.write(file, (await repo.gitDir.read(file)).replace('"open"', '"ajar"'));
  assert.equal(await askedAfterAging(0), 1);
});

testOnForges("without an answer, the rest is listed with one line that says why", async ({ repo, forge, program }) => {
  await repo.worktree("a");
  forge.add({ number: 1, branch: "a" });
  const says = async (pattern: RegExp) => {
    const { names, numbers, stderr } = await listed(repo, { cached: true });
    assert.deepEqual([names, numbers], [["main", "a"], {}]);
    assert.match(stderr, pattern);
    assert.equal(stderr.trimEnd().split("\n").length, 1);
  };

  forge.fault = 502;
  await says(/failed for .*HTTP 502/);
  forge.fault = 200;
  await says(/failed for/);
  forge.fault = "silent";
  await says(/no answer from .* in 5 seconds/);
  forge.release();
  await forge.logOut();
  await says(new RegExp(`not logged in.*${program} auth login`));
  await forge.logIn("expired");
  await says(/not logged in/);
  await forge.logIn();
  assert.deepEqual((await listed(repo, { cached: true })).numbers, { a: 1 });
});

test("a missing program is named", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("a");
  await Deno.symlink(sandbox.realGit, `${sandbox.bin}/git`).catch(() => {});

  for (const { host, program } of Object.values(FORGES)) {
    await repo.git("remote", "set-url", "origin", `https://${host}/team/app.git`);
    const run = await sandbox.run(["gw", "list", "--full"], { cwd: repo.path, env: { PATH: sandbox.bin } });
    assert.match(run.expect(0).stderr, new RegExp(`${program} is not installed`));
  }
});

test("the forge's word makes no commit safe to delete", FORGES.github, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const forge = await ForgeServer.start(repo);
  const tree = await (await repo.worktree("a")).commit("only-here.txt");
  forge.add({ number: 1, branch: "a", state: "merged", head: await tree.head() });

  assert.equal((await listed(repo)).pullRequests.a.state, "merged");
  await repo.ok("clean", "--yes");
  assert.match(await repo.refused("remove", "a", "--delete-branch"), /unpushed/);
  assert.ok(tree.exists("only-here.txt"));
});

// gh tames control characters itself, and glab passes them on.
test("the picker offers open merge requests, with their titles as text", {
  needs: [...FORGES.gitlab.needs, "tmux"],
}, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const forge = await ForgeServer.start(repo, "gitlab");
  const { head } = await forge.propose({ number: 1, branch: "faster", title: "Speed\x1b[2J\nit up" });
  forge.add({ number: 2, branch: "old", title: "Long done", state: "merged" });
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 160 });

  await terminal.start("gw");
  await terminal.waitFor(/2\/2[^]*#1 +Speed \[2J it up/);
  await terminal.enter("speed");
  assert.equal((await terminal.ended()).code, 0);
  assert.equal(await repo.place("pr-1").head(), head);
});
