import { assert, type Repo, test, type Tree } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";
import { editAndStage, stateOf } from "./support.ts";

/** Runs a command in `from`, undoes it in `back` and redoes it, with a garbage collection before each. */
async function roundTrip(repo: Repo, [from, back = from]: Tree[], command: string[], parts: Tree[] = []) {
  const collect = async () => {
    for (const tree of [repo, ...parts]) {
      await tree.git("reflog", "expire", "--expire=now", "--all");
      await tree.git("gc", "-q", "--prune=now");
    }
  };
  const before = await stateOf(repo, ...parts);
  await from.ok(...command);
  const after = await stateOf(repo, ...parts);
  assert.notDeepEqual(after, before);
  await collect();
  assert.match((await back.ok("undo", "--last", "--dry-run")).stdout, /^Would undo `gw .*\n {2}\S/);
  assert.deepEqual(await stateOf(repo, ...parts), after);
  await back.ok("undo", "--last");
  assert.deepEqual(await stateOf(repo, ...parts), before, `undo of ${command}`);
  await collect();
  await from.ok("redo");
  assert.deepEqual(await stateOf(repo, ...parts), after, `redo of ${command}`);
}

test("undo and redo are exact for add, checkout, move, sync and remove", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: { "README.md": "hello\n", ".gitignore": ".env*\n" } });
  const [feat, moved] = [repo.place("feat"), repo.place("team/feat")];
  await roundTrip(repo, [repo, feat], ["add", "feat"]);
  await editAndStage(await feat.commit("mine.txt"));
  await repo.git("branch", "other");
  await roundTrip(repo, [feat], ["checkout", "other"]);
  await roundTrip(repo, [feat, moved], ["move", "team/feat"]);
  await Promise.all([repo.write(".env", "new\n"), repo.write(".env.test"), moved.write(".env", "old\n", 0o600)]);
  await roundTrip(repo, [moved], ["sync", ".", ".env", ".env.test"]);
  await roundTrip(repo, [moved, repo], ["remove", "--force", "--delete-branch"]);
});

test("undoing an add leaves none of the branch's config behind, and a redo brings it all back", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("feat");
  await repo.git("config", "branch.feat.merge", "refs/heads/elsewhere");
  await repo.git("config", "branch.feat.description", "Mine");
  const config = async () =>
    (await repo.tryGit("config", "--get-regexp", "^branch\\.feat\\.")).stdout.split("\n").sort();
  const before = await config();

  await repo.ok("undo", "--last");
  assert.deepEqual(await config(), [""]);
  await repo.ok("redo");
  assert.deepEqual(await config(), before);
});

test("undo and redo are exact for update, pull and merge", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await (await repo.add("feat")).commit("mine.txt")).push();
  await repo.upstreamCommit("theirs.txt", undefined, "feat");
  await feat.commit("more.txt");
  await roundTrip(repo, [feat], ["pull"]);
  await repo.upstreamCommit("news.txt");
  await editAndStage(feat);
  await roundTrip(repo, [feat], ["update", "--rebase", "--force"]);
  await feat.git("commit", "-qam", "Edit");
  await repo.git("pull", "-q");
  await (await repo.commit("local.txt")).write("news.txt", "edited in the target\n");
  await roundTrip(repo, [feat, repo], ["merge"]);
});

test("update --stack is one operation, with the branches that have no worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("parent")).commit("parent.txt");
  const child = await (await repo.add("child", "parent")).commit("child.txt");
  await repo.ok("remove", "--force", "parent");
  await repo.upstreamCommit("news.txt");
  await roundTrip(repo, [child], ["update", "--stack"]);
});

test("undo and redo are exact for repos switch, lock, update and tag", async ({ sandbox }) => {
  const { shop, api, web } = await umbrella(sandbox);
  await roundTrip(shop, [shop], ["repos", "switch", "--all", "--create", "--branch", "next"], [api, web]);
  await api.commit("mine.txt");
  await editAndStage(shop);
  await roundTrip(shop, [shop], ["repos", "lock"], [api, web]);
  await web.git("push", "-q", "origin", (await web.commit("pushed.txt"), "next"));
  await web.git("reset", "-q", "--hard", "HEAD^");
  await roundTrip(shop, [shop], ["repos", "update"], [api, web]);
  await roundTrip(shop, [api], ["repos", "tag", "v1", "--all", "-m", "First"], [api, web]);

  await api.git("push", "-q", "origin", "v1");
  assert.match(await shop.refused("undo", "--last"), /'v1' has been pushed/);
  assert.equal(await web.git("tag"), "v1");
});

test("two undos take back a merge and an update of five worktrees", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const trees = [];
  for (const name of ["a", "b", "c", "d"]) trees.push(await (await repo.add(name)).commit(`${name}.txt`));
  await repo.upstreamCommit("news.txt");
  const before = await stateOf(repo);

  assert.match((await trees[0].ok("update", "--all", "--rebase")).stderr, /`gw undo --last`/);
  assert.match((await trees[0].ok("merge")).stderr, /`gw undo --last`/);
  assert.equal((await repo.ok("undo", "--last")).text, trees[0].path);
  await trees[0].ok("undo", "--last");

  assert.deepEqual(await stateOf(repo), before);
  const history = (await repo.ok("history", "a", "--json")).json;
  assert.deepEqual(
    history.map(({ command, state }: Record<string, string>) => `${command} ${state}`),
    ["undo done", "undo done", "merge undone", "update undone", "add done"],
  );
  assert.deepEqual(history[3].worktrees.sort(), ["a", "app", "b", "c", "d"]);
  assert.match(await repo.refused("undo", history[3].id), /has been undone already/);
});

test("undo --last keeps to its own worktree, and to later work", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [a, b] = [await (await repo.add("a")).commit("a.txt"), await (await repo.add("b")).commit("b.txt")];
  await repo.upstreamCommit("news.txt");
  const old = await a.head();
  for (const tree of [a, b]) await tree.ok("update");
  const refusal = async (tree: Tree, pattern: RegExp) => {
    const before = await stateOf(repo);
    assert.match(await tree.refused("undo", "--last"), pattern);
    assert.deepEqual(await stateOf(repo), before);
  };

  await a.write("news.txt", "mine\n");
  await refusal(a, /edits made since in 'a' are in the way: news\.txt/);
  await a.git("checkout", "news.txt");
  await editAndStage(await a.write("notes.txt"));
  await a.ok("undo", "--last");
  assert.deepEqual([await a.head(), await a.status(), b.exists("news.txt")], [old, "MM README.md\n?? notes.txt", true]);
  await refusal(a, /later commits: \w+ "Change a\.txt"/);

  await b.push();
  await refusal(b, /has been pushed to origin\/b/);
  const fresh = await (await repo.add("fresh")).write("idea.txt");
  await refusal(fresh, /work that was done since: idea\.txt/);
});

test("undo --last leaves a conflict, unless it has been worked on", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await editAndStage(await (await repo.add("feat")).commit("news.txt", "ours\n"));
  await repo.upstreamCommit("news.txt");
  const before = await stateOf(repo);
  for (const how of ["--merge", "--rebase"]) {
    await feat.refused("update", how, "--force");
    await feat.ok("undo", "--last");
    assert.deepEqual(await stateOf(repo), before);
  }

  await feat.refused("update", "--force");
  await feat.write("news.txt", "resolved\n");
  assert.match(await feat.refused("undo", "--last"), /in the way: news\.txt/);
  assert.equal(await feat.read("news.txt"), "resolved\n");
});

test("a plain undo still means the last removal, and names what is newer", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.add("gone");
  await repo.ok("remove", "gone");
  await repo.upstreamCommit("news.txt");
  await feat.ok("update");

  const { json, stderr } = await feat.ok("undo", "--json", "--quiet");

  assert.deepEqual([json[0].name, feat.exists("news.txt")], ["gone", true]);
  assert.match(stderr, /newer operations: `gw update`/);
  const [, update, remove] = (await repo.ok("history", "--json")).json;
  assert.deepEqual([update.state, remove.state], ["done", "undone"]);
  await feat.ok("redo");
  assert.ok(!repo.place("gone").exists());
});

test("records expire with the trash", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("kept");
  await repo.configure({ trashDays: 0 });
  await repo.add("brief");

  assert.deepEqual((await repo.ok("history", "--json")).json.map((one: { commandLine: string }) => one.commandLine), [
    "gw add kept",
  ]);
  await repo.ok("trash", "empty", "--yes");
  assert.deepEqual((await repo.ok("history", "--json")).json, []);
});

test("the trash stays out of a mirror, and outlasts a rewritten default branch", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const first = await repo.head();
  await repo.upstreamCommit("regretted.txt");
  const feat = await editAndStage(await (await (await repo.add("feat")).commit("mine.txt")).push());
  const [blob, commit, before] = [await feat.git("rev-parse", ":README.md"), await feat.head(), await stateOf(repo)];
  await repo.ok("remove", "--force", "--delete-branch", "feat");
  await repo.colleague.git("push", "-qf", "origin", `${first}:main`, ":feat");
  await repo.git("fetch", "-q", "--prune");

  const mirror = sandbox.folder("mirror.git");
  await repo.git("init", "-q", "--bare", mirror.path);
  await repo.git("push", "-q", "--mirror", mirror.path);
  for (const id of [blob, commit]) {
    assert.notEqual((await repo.tryGit("--git-dir", mirror.path, "cat-file", "-e", id)).code, 0);
  }
  await repo.collectGarbage();
  await repo.ok("undo");

  assert.deepEqual(await stateOf(repo), before);
  await repo.git("fsck", "--connectivity-only");
});

test("a redo is refused when another branch now has a part of its branch's name", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("f/y");
  await repo.ok("undo", "--last");
  await repo.git("branch", "f");

  assert.match(await repo.refused("redo"), /nothing was changed.*taken by the branch 'f'/s);
});

for (const what of ["a commit", "an edit"]) {
  test(`a rebase that stopped at the conflict of ${what} is undone after the reflog has expired`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const feat = await (await repo.add("feat")).commit("one.txt");
    await (what === "a commit" ? feat.commit("README.md", "mine\n") : feat.write("README.md", "mine\n"));
    await repo.upstreamCommit("README.md", "theirs\n");
    const before = await stateOf(repo);
    await feat.refused("update", "--rebase", "--force");
    await repo.git("reflog", "expire", "--expire=now", "--all");
    await repo.git("gc", "-q", "--prune=now");

    await feat.ok("undo", "--last");

    assert.deepEqual(await stateOf(repo), before);
  });
}
