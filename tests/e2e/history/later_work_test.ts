// A killed gw is reversed by the next one, which may be days later. By then the user has gone on.
import { assert, type Repo, test, type Tree } from "../../support/mod.ts";
import { editAndStage, gate, start, stateOf } from "./support.ts";

async function killAt(repo: Repo, hook: string, tree: Tree, ...args: string[]) {
  const { reached } = await gate(repo, hook);
  const running = start(tree, ...args);
  await reached();
  await running.signal("SIGKILL");
}

/** Lets the next gw recover, and checks that it changes nothing. */
async function staysAsItIs(repo: Repo) {
  const before = await stateOf(repo);
  const { stderr } = await repo.ok("prune");
  assert.deepEqual(await stateOf(repo), before);
  assert.doesNotMatch(stderr, /Reversed/);
  assert.equal((await repo.ok("prune")).stderr.includes("did not finish"), false);
  return stderr;
}

async function behind(repo: Repo) {
  const feat = await (await repo.add("feat")).commit("one.txt");
  await repo.upstreamCommit("news.txt");
  return feat;
}

test("a commit on top of a killed rebase stays, and so does the rebase", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await behind(repo);
  await killAt(repo, "post-rewrite", feat, "update", "--rebase");
  await feat.tryGit("rebase", "--quit");
  await feat.commit("later.txt");

  assert.match(await staysAsItIs(repo), /did not finish.*later work.*Change later\.txt/s);
});

for (const how of ["merge", "rebase"]) {
  test(`a ${how} by hand is not taken for that of a killed update`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const feat = await behind(repo);
    await sandbox.wrapGit(`case "$GIT_REFLOG_ACTION" in *"by gw") kill -9 $PPID; exit 1; esac`);
    await feat.gw("update", `--${how}`);
    await feat.git(how, ...how === "merge" ? ["--no-edit"] : [], await repo.git("rev-parse", "origin/main"));

    await staysAsItIs(repo);
    assert.ok(feat.exists("news.txt"));
  });
}

test("a killed merge stays once its branch has been deleted", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("one.txt");
  await killAt(repo, "post-merge", feat, "merge");
  await repo.git("worktree", "remove", feat.path);
  await repo.git("branch", "-d", "feat");

  assert.match(await staysAsItIs(repo), /'main' is now the only branch that has the work/);
  assert.ok(repo.exists("one.txt"));
});

test("a commit in the worktree of a killed add -B stays on its branch", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("branch", "feat");
  await repo.commit("news.txt");
  await killAt(repo, "post-checkout", repo, "add", "-B", "feat", "main");
  const feat = await repo.place("feat").commit("later.txt");

  await staysAsItIs(repo);
  assert.equal((await repo.ok("cd", "feat")).text, feat.path);
});

test("a move that is killed while git renames the branch loses no commit", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("feat")).commit("one.txt");
  const before = await stateOf(repo);
  // Git deletes the old ref first.
  await sandbox.wrapGit(
    `case "$*" in *"branch --move -- feat"*) "$real_git" update-ref -d refs/heads/feat; kill -9 $PPID; exit 1; esac`,
  );
  await repo.gw("move", "feat", "other");

  assert.match((await repo.ok("prune")).stderr, /Reversed `gw move feat other`/);
  assert.deepEqual(await stateOf(repo), before);
});

test("what was staged after a killed rebase is still staged after the recovery", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await behind(repo);
  const head = await feat.head();
  await killAt(repo, "post-checkout", feat, "update", "--rebase");
  await editAndStage(feat);

  await repo.ok("prune");

  assert.deepEqual([await feat.head(), await feat.git("show", ":README.md")], [head, "staged"]);
  assert.equal(await feat.read("README.md"), "edited\n");
});

test("update --force takes along a file that is only meant to be added", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await behind(repo);
  await (await feat.write("idea.txt", "idea\n")).git("add", "-N", "idea.txt");
  const before = await stateOf(repo);

  await feat.ok("update", "--rebase", "--force");
  assert.deepEqual([await feat.git("diff", "--name-status"), feat.exists("news.txt")], ["A\tidea.txt", true]);

  await feat.ok("undo", "--last");
  assert.deepEqual(await stateOf(repo), before);
});

test("undoing an update whose edits conflicted leaves nothing in the stash", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).write("README.md", "mine\n");
  await repo.upstreamCommit("README.md", "theirs\n");
  const before = await stateOf(repo);

  await feat.refused("update", "--force");
  await feat.ok("undo", "--last");

  assert.deepEqual([await stateOf(repo), await feat.git("stash", "list")], [before, ""]);
});

test("the lock that a killed removal leaves on its pin does not stop the recovery", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  await (await repo.add("feat")).commit("one.txt");
  const before = await stateOf(repo);
  await sandbox.wrapGit(`case "$*" in "update-ref refs/gw/trash/"*)
    mkdir -p "${repo.gitDir.path}/refs/gw/trash"; touch "${repo.gitDir.path}/$2.lock"; kill -9 $PPID; exit 1; esac`);
  await repo.gw("remove", "-f", "feat");

  assert.match((await repo.ok("prune")).stderr, /Reversed `gw remove/);
  assert.deepEqual(await stateOf(repo), before);
});

test("a redo that finds nothing to do can be undone, and one of a conflict is refused", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.upstreamCommit("news.txt");
  await feat.ok("update");
  await feat.ok("undo", "--last");
  await feat.git("merge", "-q", "--ff-only", "origin/main");
  const before = await stateOf(repo);

  assert.match((await feat.ok("redo")).stderr, /Redid `gw update`, with nothing left to change/);
  assert.match((await feat.ok("undo", "--last")).stderr, /Undid `gw update`, with nothing left to change/);
  assert.deepEqual(await stateOf(repo), before);

  await feat.commit("README.md", "mine\n");
  await repo.upstreamCommit("README.md", "theirs\n");
  await feat.refused("update");
  await feat.ok("undo", "--last");
  assert.match(await feat.refused("redo"), /had stopped at a conflict/);
});

test("an undo names the branch that is gone, although git has collected its commits", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("mine.txt");
  await repo.upstreamCommit("news.txt");
  await feat.ok("update");
  const [{ id }] = JSON.parse((await feat.ok("history", "--json")).stdout);
  await repo.git("worktree", "remove", feat.path);
  await repo.git("branch", "-D", "feat");
  await repo.git("reflog", "expire", "--expire=now", "--all");
  await repo.git("gc", "-q", "--prune=now");

  assert.match(await repo.refused("undo", id), /'feat' is gone/);
});

/** Each detaches HEAD and still holds the branch, which stays where it is meanwhile. */
const DETOURS = {
  rebasing: { begin: ["rebase", "--exec", "false", "HEAD~1"], end: ["rebase", "--abort"] },
  bisecting: { begin: ["bisect", "start", "HEAD", "HEAD~2"], end: ["bisect", "reset"] },
};

for (const [state, { begin, end }] of Object.entries(DETOURS)) {
  test(`undo refuses while the worktree is ${state}, and works afterwards`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const feat = await behind(repo);
    const head = await feat.head();
    await feat.ok("update", "--rebase");
    await feat.tryGit(...begin);
    const before = await stateOf(repo);

    assert.match(await feat.refused("undo", "--last"), new RegExp(`'feat' is ${state}`));
    assert.deepEqual(await stateOf(repo), before);

    await feat.git(...end);
    await feat.ok("undo", "--last");
    assert.equal(await feat.head(), head);
  });

  test(`undo does not move a branch that another worktree is ${state} by now`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await (await behind(repo)).ok("update", "--rebase");
    await repo.place("feat").git("switch", "-q", "--detach");
    await repo.git("switch", "-q", "feat");
    await repo.tryGit(...begin);
    const before = await stateOf(repo);

    assert.match(await repo.place("feat").refused("undo", "--last"), new RegExp(`is ${state}`));
    assert.deepEqual(await stateOf(repo), before);
  });
}
