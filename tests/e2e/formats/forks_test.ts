import { assert, type Sandbox, test } from "../../support/mod.ts";

async function cloneWithFork(sandbox: Sandbox) {
  const repo = await sandbox.clone();
  const fork = sandbox.folder("fork.git");
  await repo.git("clone", "-q", "--bare", repo.url, fork.path);
  await repo.git("remote", "add", "fork", fork.path);
  return { repo, fork };
}

test("with remote.pushDefault a new branch is published, found again and gone in the fork", async ({ sandbox }) => {
  const { repo, fork } = await cloneWithFork(sandbox);
  await repo.git("config", "remote.pushDefault", "fork");
  const states = async () => (await repo.listed()).feat.states;
  const feat = await (await repo.add("feat")).commit("a.txt");

  await feat.git("push", "-q");
  assert.deepEqual(await states(), []);
  await repo.ok("remove", "feat", "-d");
  assert.ok((await repo.add("feat")).exists("a.txt"));
  await fork.git("branch", "-qD", "feat");
  await repo.ok("fetch");
  assert.deepEqual(await states(), ["unpushed 1", "gone"]);
});

test("remove --remote deletes the branch where it was pushed, and spares the project's", async ({ sandbox }) => {
  const { repo, fork } = await cloneWithFork(sandbox);
  await repo.git("config", "remote.pushDefault", "fork");
  await repo.upstreamCommit("theirs.txt", undefined, "feat");
  await (await repo.add("feat")).git("push", "-q");

  await repo.ok("remove", "feat", "-d", "--remote", "--yes");

  assert.deepEqual([await fork.branches(), await sandbox.folder(repo.url).branches()], [["main"], ["feat", "main"]]);
});

test("add --push follows a setting that is included only for that branch", async ({ sandbox }) => {
  const { repo, fork } = await cloneWithFork(sandbox);
  await repo.gitDir.write("mine", "[remote]\npushDefault = fork\n");
  await repo.git("config", "includeIf.onbranch:my/.path", "mine");

  await repo.add("my/feat", "--push");

  assert.deepEqual(await fork.branches(), ["main", "my/feat"]);
});

test("among remotes of which none is origin, gw takes the one that main follows", async ({ sandbox }) => {
  const { repo } = await cloneWithFork(sandbox);
  await repo.git("remote", "rename", "origin", "upstream");
  await repo.upstreamCommit("news.txt");

  assert.ok((await repo.add("feat")).exists("news.txt"));
});

test("an upstream is found through the user's own refspec, and rebases if git's would", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("config", "remote.origin.fetch", "+refs/heads/*:refs/remotes/up/*");
  await repo.git("config", "branch.autoSetupRebase", "remote");
  await repo.upstreamCommit("theirs.txt", undefined, "feat");

  await repo.add("feat");

  const { upstream, gone } = (await repo.listed()).feat;
  assert.deepEqual([upstream, gone, await repo.git("config", "branch.feat.rebase")], ["up/feat", false, "true"]);
});

test("a branch that only another remote has is pointed out, and --remote beats pushDefault", async ({ sandbox }) => {
  const { repo, fork } = await cloneWithFork(sandbox);
  await fork.git("branch", "theirs", "main");
  await repo.git("fetch", "-q", "fork");

  for (const args of [["get", "theirs"], ["checkout", "theirs"], ["add", "x", "theirs"]]) {
    assert.match(await repo.refused(...args), /Did you mean 'fork\/theirs'/);
  }
  assert.match((await repo.ok("add", "theirs")).stderr, /gw add fork\/theirs/);
  await repo.git("config", "remote.pushDefault", "fork");
  await repo.add("feat", "--remote", "origin");
  assert.equal((await repo.listed()).feat.upstream, "origin/feat");
});
