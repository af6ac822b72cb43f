import { assert, type Repo, type Sandbox, test, type Tree } from "../support/mod.ts";

const LINES = "one\ntwo\nthree\nfour\nfive\nsix\nseven\neight\nnine\n";

const mergedIn = async (repo: Tree) =>
  (await repo.ok("list", "--fast", "--merged", "--json")).json.map(({ name }: { name: string }) => name);

/** Adds `count` commits to main, a second apart, that touch only a file of their own. */
async function grow(sandbox: Sandbox, repo: Repo, count: number) {
  const start = Number(await repo.git("log", "-1", "--format=%ct"));
  const input = Array.from(
    { length: count },
    (_, n) =>
      `commit refs/heads/main\ncommitter T <t@example.com> ${start + n} +0000\ndata 0\n` +
      `${n ? "" : "from main^0\n"}M 100644 inline filler\ndata <<.\n${n}\n.\n`,
  ).join("\n");
  (await sandbox.run(["git", "fast-import", "--quiet"], { cwd: repo.path, input })).expect(0);
  await repo.git("reset", "-q", "--hard");
}

test("the same patch counts only at the same place, even where a merge would conflict", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { flags: "[flags]\noff\noff\n[end]\n", "a.txt": LINES } });
  await (await repo.worktree("other-line")).commit("flags", "[flags]\non\noff\n[end]\n");
  await (await repo.worktree("resolved")).commit("a.txt", LINES.replace("two", "2"));
  await repo.commit("flags", "[flags]\noff\non\n[end]\n");
  await repo.commit("a.txt", LINES.replace("three", "3"));
  await repo.commit("a.txt", LINES.replace("three", "3").replace("two", "2"));

  assert.deepEqual(await mergedIn(repo), ["resolved"]);
});

test("a patch that only takes back a change elsewhere in the file is not equivalent", async ({ sandbox }) => {
  const flags = (a: string, b: string) => `[a]\n${a}\n\n[b]\n${b}\n`;
  const code = (f: string, g: string) => `f\n${f}1\ng\n${g}2\n`;
  const repo = await sandbox.clone({ files: { flags: flags("off", "on"), code: code("debug\n", "") } });
  await (await repo.worktree("toggles")).commit("flags", flags("on", "on"));
  await (await repo.worktree("deletes")).commit("code", code("", ""));
  for (const b of ["off", "on"]) await repo.commit("flags", flags("off", b));
  for (const g of ["debug\n", ""]) await repo.commit("code", code("debug\n", g));
  assert.deepEqual(await mergedIn(repo), []);

  await repo.commit("flags", flags("off", "off"));
  await repo.commit("flags", flags("on", "off"));
  assert.deepEqual(await mergedIn(repo), ["toggles"]);
});

test("names that differ only in bytes that are not UTF-8 are different files", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const add = async ({ path }: Tree, byte: string) => {
    const entry = `100644,$(git rev-parse :README.md),$(printf 'caf\\${byte}')`;
    const script = `git update-index --add --cacheinfo "${entry}"; git commit -qm "$PWD"`;
    (await sandbox.run(["sh", "-ec", script], { cwd: path })).expect(0);
  };
  await add(await repo.worktree("other"), "351");
  await add(await repo.worktree("same"), "350");
  await add(repo, "350");

  assert.deepEqual(await mergedIn(repo), ["same"]);
});

test("a branch that takes back one of its landed commits is not merged", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await (await repo.worktree("feat")).commit("a.txt")).commit("b.txt")).push();
  await repo.land("feat", "rebase");
  await feat.git("revert", "--no-edit", "HEAD^");

  assert.deepEqual(await mergedIn(repo), []);
});

test("work is merged into its own base too, and prune spares long-lived branches", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("line.txt", undefined, "next");
  const next = await repo.add("next");
  await (await repo.add("done", "next")).commit("done.txt");
  await (await repo.add("open", "next")).commit("open.txt");
  const idle = await repo.add("idle", "next");
  await next.git("merge", "-q", "--squash", "done");
  await next.git("commit", "-qm", "Squash");
  await idle.git("merge", "-q", "next");
  await next.commit("more.txt");
  assert.deepEqual(await mergedIn(repo), ["done"]);
  await repo.git("merge", "-q", "--no-ff", "next");

  assert.match((await repo.ok("prune", "--merged", "--yes")).stderr, /next +its branch is long-lived/);

  assert.deepEqual(await repo.branches(), ["idle", "main", "next", "open"]);
});

test("two branches that name each other as their base are no copy of each other", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("one")).commit("one.txt");
  await repo.add("two", "one");
  await repo.git("config", "branch.one.gwBase", "two");

  assert.deepEqual((await repo.listed()).one.unsaved, ["1 unpushed commit"]);
});

test("a base is looked for on the remote that was recorded with it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("feat")).commit("a.txt");
  await repo.git("update-ref", "refs/remotes/upstream/main", "feat");
  assert.deepEqual(await mergedIn(repo), []);

  await repo.git("config", "branch.feat.gwBaseRemote", "upstream");

  assert.deepEqual(await mergedIn(repo), ["feat"]);
});

test("a colleague's branch is merged by a fast-forward only if it came with commits", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("news.txt");
  await repo.colleague.git("push", "-q", "origin", "main:started");
  const earlier = { GIT_COMMITTER_DATE: `${Math.floor(Date.now() / 1000) - 60} +0000` };
  await repo.upstreamCommit("theirs.txt", undefined, "theirs");
  await sandbox.run(["git", "fetch", "-q"], { cwd: repo.path, env: earlier });
  for (const name of ["started", "theirs"]) {
    (await sandbox.run(["gw", "add", name], { cwd: repo.path, env: earlier })).expect(0);
  }
  await repo.land("theirs", "fast-forward");
  await repo.upstreamCommit("later.txt");
  await repo.git("fetch", "-q");

  assert.deepEqual(await mergedIn(repo), ["theirs"]);
});

test("a new commit is read by itself, and the verdicts stay those of a fresh look", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const open = await (await repo.worktree("open")).commit("open.txt");
  await (await (await repo.worktree("feat")).commit("a.txt")).commit("b.txt");
  const states = async () =>
    (await repo.ok("list", "--fast", "--json")).json.slice(1).map(
      ({ states }: { states: string[] }) => states.join(),
    );
  assert.deepEqual(await states(), ["unpushed 2", "unpushed 1"]);

  await repo.commit("unrelated.txt");
  const calls = await sandbox.gitCalls(states);
  assert.deepEqual(calls.map((call) => call.split(" ")[0]).filter((name) => /rev-list|diff/.test(name)), [
    "rev-list",
    "diff-tree",
  ]);

  await repo.git("cherry-pick", "feat^");
  assert.deepEqual(await states(), ["unpushed 2", "unpushed 1"]);
  await repo.git("cherry-pick", "feat");
  await open.git("push", "-q", "origin", "HEAD:refs/heads/backup");
  assert.deepEqual(await states(), ["merged", ""]);
  await repo.git("reset", "-q", "--hard", "HEAD^");
  await repo.git("push", "-q", "origin", ":backup");
  assert.deepEqual(await states(), ["unpushed 2", "unpushed 1"]);
  await repo.git("merge", "-q", "open");
  assert.deepEqual(await states(), ["unpushed 2", "merged"]);
  await repo.git("reset", "-q", "--hard", "origin/main");
  await repo.collectGarbage();
  assert.deepEqual(await states(), ["unpushed 2", "unpushed 1"]);
});

test("work is found however long after its fork it landed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["early", "late", "never"]) await (await repo.worktree(name)).commit(`${name}.txt`);
  await repo.git("cherry-pick", "-x", "early");
  await repo.git("rm", "-q", "early.txt");
  await repo.git("commit", "-qm", "Drop it again");
  await grow(sandbox, repo, 1500);
  await repo.git("cherry-pick", "late");
  await repo.commit("late.txt", "changed since\n");

  assert.deepEqual(await mergedIn(repo), ["early", "late"]);
  assert.equal((await repo.listed()).never.unpushed, 1);
});

test("a partial clone is judged without asking its remote", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote("app", { "a.txt": LINES });
  await sandbox.folder(url).git("config", "uploadpack.allowFilter", "true");
  await sandbox.folder().git("clone", "-q", "--filter=blob:none", `file://${url}`, "app");
  const repo = sandbox.folder("app");
  for (const name of ["same", "shifted"]) await repo.git("worktree", "add", "-q", `../${name}`);
  await sandbox.folder("same").commit("b.txt");
  await sandbox.folder("shifted").commit("a.txt", LINES.replace("two", "2"));
  await colleague.commit("b.txt");
  await (await colleague.commit("a.txt", LINES.replace("nine", "9"))).push();
  await repo.git("fetch", "-q");
  await repo.git("config", "remote.origin.uploadpack", `touch ${sandbox.path}/asked; git-upload-pack`);
  // The cache then names a commit that git has dropped.
  await repo.git("update-ref", "refs/remotes/origin/old", await repo.git("commit-tree", "-m", "Old", "HEAD^{tree}"));
  await repo.ok("list");
  await repo.git("update-ref", "-d", "refs/remotes/origin/old");
  await repo.git("prune", "--expire=now");

  const rows = (await repo.ok("list", "--json")).json;
  await repo.ok("clean", "--dry-run");

  assert.deepEqual(rows.slice(1).map(({ states }: { states: string[] }) => states), [["merged"], ["unpushed 1"]]);
  assert.ok(!sandbox.folder().exists("asked"));
});

test("a branch made with plain git is merged into the long-lived branch that it tracks", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const [name, base] of [["done", "develop"], ["shared", "theirs"]]) {
    await repo.upstreamCommit(`${base}.txt`, undefined, base);
    await repo.git("fetch", "-q");
    await repo.git("worktree", "add", "-qb", name, `../${name}`, `origin/${base}`);
    await (await sandbox.folder(name).commit(`${name}.txt`)).git("push", "-q", "origin", `HEAD:${base}`);
  }

  assert.deepEqual(await mergedIn(repo), ["done"]);
});

test("a release line is long-lived while the remote has it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("fix.txt", undefined, "release/2.1");
  await repo.add("release/2.1");
  await repo.git("merge", "-q", "--no-ff", "release/2.1");

  assert.match((await repo.ok("prune", "--merged", "--yes")).stderr, /its branch is long-lived/);
  await repo.git("push", "-q", "origin", ":release/2.1");
  await repo.ok("prune", "--merged", "--yes");
  assert.deepEqual(await repo.branches(), ["main"]);
});
