// Bytes that are on the disk and that git would not write again: stripped outputs, line ends, modes, ignored files.
import { namedEntries, trashEntries } from "../../support/keeping.ts";
import { assert, type Repo, test, type Tree } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";
import { removeGuards } from "../../support/unguarded.ts";
import { stateOf } from "../history/support.ts";
import { cloneWithNotebook, namedEntry, OUTPUTS, runNotebook, writeUnseen } from "./support.ts";

/** Each prepares a command, run in `feat`, that brings `new code` into the notebook of the worktree that it gives. */
const WAYS_IN: Record<string, (repo: Repo, feat: Tree) => Promise<Tree>> = {
  "update --merge": async (repo, feat) => (await repo.upstreamCommit("a.nb", "new code\n"), feat.commit("mine.txt")),
  "update --rebase": async (repo, feat) => (await repo.upstreamCommit("a.nb", "new code\n"), feat.commit("mine.txt")),
  "pull": async (repo, feat) => (await feat.push(), await repo.upstreamCommit("a.nb", "new code\n", "feat"), feat),
  "checkout other": async (repo, feat) => {
    await repo.upstreamCommit("a.nb", "new code\n", "other");
    await repo.git("fetch", "-q", "origin", "other:other");
    return feat;
  },
  "merge --keep": async (repo, feat) => (await feat.commit("a.nb", "new code\n"), repo),
};

for (const [line, prepare] of Object.entries(WAYS_IN)) {
  test(`gw ${line} keeps the outputs of a notebook that it changes, through undo and redo`, async ({ sandbox }) => {
    const repo = await cloneWithNotebook(sandbox);
    const feat = await repo.worktree("feat");
    const tree = await prepare(repo, feat);
    const text = await runNotebook(tree);
    const before = await stateOf(repo);

    namedEntry(repo, (await feat.ok(...line.split(" "))).stderr);
    assert.deepEqual([await tree.read("a.nb"), await tree.status()], ["new code\n", ""]);
    const after = await stateOf(repo);

    await repo.collectGarbage();
    await feat.ok("undo", "--last");
    assert.deepEqual(await stateOf(repo), before);

    const id = namedEntry(repo, (await feat.ok("redo")).stderr);
    assert.deepEqual(await stateOf(repo), after);
    await repo.ok("undo", id);
    assert.equal(await tree.read("a.nb"), text);
  });
}

test("the trash says which files it holds of a worktree that is still there", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await repo.worktree("feat");
  await repo.upstreamCommit("a.nb", "new code\n");
  await runNotebook(feat);
  await feat.ok("update");

  assert.match((await repo.ok("trash")).stdout, /^feat \(a\.nb\) /m);
  assert.deepEqual((await repo.ok("trash", "--json")).json[0].files, ["a.nb"]);
  assert.match((await repo.gw("trash", "empty")).stderr, /feat \(a\.nb\), removed/);
});

test("a rebase that writes the same content again leaves outputs, line ends and modes", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await repo.worktree("feat");
  await feat.commit(".gitattributes", `${await feat.read(".gitattributes")}*.txt text\n`);
  await (await (await feat.commit("a.nb", "my code\n")).commit("dos.txt", "one\ntwo\n")).commit("key.pem");
  const text = await runNotebook(feat);
  await writeUnseen(feat, "dos.txt", "one\r\ntwo\r\n");
  await Deno.chmod(feat.at("key.pem").path, 0o600);
  await repo.upstreamCommit("news.txt");

  const { stderr } = await feat.ok("update", "--rebase");

  assert.deepEqual(
    [await feat.read("a.nb"), await feat.read("dos.txt"), Deno.statSync(feat.at("key.pem").path).mode! & 0o777],
    [text, "one\r\ntwo\r\n", 0o600],
  );
  assert.deepEqual([feat.exists("news.txt"), await feat.status()], [true, ""]);
  assert.deepEqual([namedEntries(stderr), trashEntries(repo)], [[], []]);
});

test("an edited notebook keeps its outputs when the edit is set aside and put back", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await (await repo.worktree("feat")).commit("mine.txt");
  await feat.write("a.nb", `code\nmore code\n${OUTPUTS}`);
  await repo.upstreamCommit("news.txt");

  await feat.ok("update", "--rebase", "--force");

  assert.deepEqual([await feat.read("a.nb"), await feat.status()], [`code\nmore code\n${OUTPUTS}`, " M a.nb"]);
  assert.deepEqual(trashEntries(repo), []);
});

test("a merge that git refuses leaves the outputs of a notebook that it does not bring", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await (await repo.worktree("feat")).commit("mine.txt");
  await repo.upstreamCommit("news.txt");
  await (await feat.write("a.nb", `code\nmore code\n${OUTPUTS}`)).write("news.txt", "in the way\n");
  const before = await stateOf(repo);
  await removeGuards(sandbox);

  assert.match(await feat.refused("update", "--merge"), /git merge failed/);

  assert.equal(await feat.read("a.nb"), `code\nmore code\n${OUTPUTS}`);
  assert.deepEqual(await stateOf(repo), before);
});

for (const strategy of ["--merge", "--rebase"]) {
  test(`update ${strategy} that stops at a conflict in a notebook keeps its outputs`, async ({ sandbox }) => {
    const repo = await cloneWithNotebook(sandbox);
    const feat = await (await repo.worktree("feat")).commit("a.nb", "my code\n");
    await runNotebook(feat);
    await repo.upstreamCommit("a.nb", "their code\n");
    const before = await stateOf(repo);

    namedEntry(repo, await feat.refused("update", strategy));
    assert.match(await feat.read("a.nb"), /^<{7} /);

    await feat.ok("undo", "--last");
    assert.deepEqual(await stateOf(repo), before);
  });
}

test("an undo keeps the outputs that a notebook has got since, and a redo puts them back", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await repo.worktree("feat");
  await repo.upstreamCommit("a.nb", "new code\n");
  await feat.ok("update");
  await runNotebook(feat);
  const before = await stateOf(repo);

  namedEntry(repo, (await feat.ok("undo", "--last")).stderr);
  assert.equal(await feat.read("a.nb"), "code\n");

  await feat.ok("redo");
  assert.deepEqual(await stateOf(repo), before);
});

test("--carry moves a notebook with its outputs, and an undo moves it back", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  await repo.write("a.nb", `code\nmore code\n${OUTPUTS}`);
  await repo.write("new.nb", `draft\n${OUTPUTS}`, 0o600);
  const before = await stateOf(repo);

  const fix = await repo.add("fix", "--carry");

  assert.deepEqual(
    [await fix.read("a.nb"), await fix.read("new.nb"), Deno.statSync(fix.at("new.nb").path).mode! & 0o777],
    [`code\nmore code\n${OUTPUTS}`, `draft\n${OUTPUTS}`, 0o600],
  );
  assert.deepEqual([await repo.read("a.nb"), await repo.status()], ["code\n", ""]);
  await fix.ok("undo", "--last");
  assert.deepEqual(await stateOf(repo), before);
});

test("an undo gives back the line ends and the mode of files that an update changed", async ({ sandbox }) => {
  const files = { ".gitattributes": "*.txt text\n", "dos.txt": "one\ntwo\n", "key.pem": "old\n" };
  const repo = await sandbox.clone({ files });
  const feat = await repo.worktree("feat");
  await writeUnseen(feat, "dos.txt", "one\r\ntwo\r\n");
  await Deno.chmod(feat.at("key.pem").path, 0o600);
  await repo.upstreamCommit("dos.txt", "one\ntwo\nthree\n");
  await repo.upstreamCommit("key.pem", "new\n");
  const before = await stateOf(repo);

  await feat.ok("update");
  assert.deepEqual([await feat.read("dos.txt"), await feat.read("key.pem")], ["one\ntwo\nthree\n", "new\n"]);
  await repo.collectGarbage();
  await feat.ok("undo", "--last");

  assert.deepEqual(await stateOf(repo), before);
});

test("a notebook that an update deletes comes back with its outputs", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await repo.worktree("feat");
  const text = await runNotebook(feat);
  await repo.colleague.git("rm", "-q", "a.nb");
  await (await repo.colleague.commit("news.txt")).push();

  const id = namedEntry(repo, (await feat.ok("update")).stderr);
  assert.ok(!feat.exists("a.nb"));

  await feat.ok("undo", id);
  assert.deepEqual([await feat.read("a.nb"), await feat.status()], [text, "?? a.nb"]);
});

// Only the merge itself finds out where the file goes, so a guard may miss it.
for (const strategy of ["--merge", "--rebase"]) {
  test(`update ${strategy} costs no ignored file in a folder that has been renamed`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: { ".gitignore": "*.env\n", "old/a": "a\n", "old/b": "b\n" } });
    await repo.git("config", "merge.directoryRenames", "true");
    const feat = await (await repo.worktree("feat")).commit("old/local.env", "committed\n");
    await repo.colleague.git("mv", "old", "new");
    await (await repo.colleague.commit("news.txt")).push();
    await feat.write("new/local.env", "my only copy\n", 0o600);
    const before = await stateOf(repo);

    const run = await feat.gw("update", strategy, "--json");

    if (run.code) assert.equal(run.json.error.code, "unsaved-work");
    else {
      namedEntry(repo, run.stderr);
      assert.equal(await feat.read("new/local.env"), "committed\n");
      await feat.ok("undo", "--last");
    }
    assert.deepEqual(await stateOf(repo), before);
  });
}

test("repos switch does not cost a version of wok.toml that is only in the index", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { parts: ["api"] });
  const committed = await shop.read("wok.toml");
  await (await shop.write("wok.toml", `${committed}# only staged\n`)).git("add", "wok.toml");
  await shop.write("wok.toml", committed);
  const before = await stateOf(shop, api);

  const run = await shop.gw("repos", "switch", "--all", "--create", "--branch", "feat", "--json");

  if (run.code) assert.equal(run.json.error.code, "unsaved-work");
  else {
    const place = /git stash/.test(run.stderr) ? "stash^2" : "";
    assert.match(await shop.git("show", `${place}:wok.toml`), /# only staged/);
    await shop.ok("undo", "--last");
  }
  assert.deepEqual(await stateOf(shop, api), before);
});
