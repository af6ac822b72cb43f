// A recovery keeps and names what it displaces, can be taken back, and does not lose to `gw trash empty`.
import { readRecords, trashEntries } from "../../support/keeping.ts";
import { assert, test } from "../../support/mod.ts";
import { editAndStage, stateOf } from "../history/support.ts";
import { addUnsavedWork, FILES } from "../safety/support.ts";
import { bringBack, cloneWithNotebook, killAt, namedEntry, runNotebook } from "./support.ts";

test("trash empty deletes what was in the trash, and not a worktree that a killed add left", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("old");
  await repo.ok("remove", "old");
  await killAt(repo, repo, "post-checkout", ["add", "feat"]);
  const feat = await repo.place("feat").write("notes.txt", "precious\n");

  const { stderr } = await repo.ok("trash", "empty", "--yes");

  assert.deepEqual(trashEntries(repo).filter(({ name }) => name === "old"), []);
  await bringBack(repo, stderr);
  assert.ok(feat.exists("notes.txt"), stderr);
  assert.equal(await feat.read("notes.txt"), "precious\n");
});

test("trash empty spares a worktree that a roll-back has yet to put back", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await addUnsavedWork(await repo.add("feat"));
  const before = await stateOf(repo);
  const deletion = `[ $1 = committed ] && grep -q ' 00* refs/heads/feat$'`;
  await killAt(repo, repo, "reference-transaction", ["remove", "--force", "--delete-branch", "feat"], deletion);
  await sandbox.run(["find", repo.gitDir.path, "-name", "*.lock", "!", "-path", "*/gw/*", "-delete"]);
  await repo.collectGarbage();

  await sandbox.wrapGit(
    `case "$*" in *update-ref*refs/heads/*|*update-ref*--stdin*) echo fatal: no >&2; exit 128; esac`,
  );
  await repo.gw("trash", "empty", "--yes");
  await sandbox.unwrapGit();
  assert.deepEqual(await repo.branches(), ["main"]);
  await repo.ok("doctor", "--fix");

  assert.deepEqual(await stateOf(repo), before);
});

test("trash empty spares the edits and outputs that a roll-back has yet to put back", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  const feat = await (await repo.worktree("feat")).commit("one.txt");
  await runNotebook(feat);
  await editAndStage(feat);
  await repo.upstreamCommit("a.nb", "new code\n");
  const before = await stateOf(repo);
  await killAt(repo, feat, "post-rewrite", ["update", "--rebase", "--force"]);

  await sandbox.wrapGit(`case "$*" in *read-tree*|*update-ref*|*reset*) echo fatal: no >&2; exit 128; esac`);
  await repo.gw("trash", "empty", "--yes");
  await sandbox.unwrapGit();
  await repo.ok("doctor", "--fix");

  assert.deepEqual(await stateOf(repo), before);
});

test("a recovery names the worktree that it puts in the trash", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await killAt(repo, repo, "post-checkout", ["add", "feat"]);
  const feat = await repo.place("feat").write(".env", "SECRET=1\n");

  const id = namedEntry(repo, (await repo.ok("add", "other")).stderr, "worktree");

  assert.ok(!feat.exists());
  await repo.ok("undo", id);
  assert.equal(await feat.read(".env"), "SECRET=1\n");
});

test("work in a worktree that a killed undo had put back stays, or gw says where it went", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.ok("remove", "feat");
  await sandbox.settle();
  await killAt(repo, repo, "reference-transaction", ["undo"], "[ $1 = committed ] && grep -q refs/gw/trash/");
  assert.ok(feat.exists());
  await feat.write("README.md", "mine\n");

  const { stderr } = await repo.ok("add", "other");

  await bringBack(repo, stderr);
  assert.ok(feat.exists(), stderr);
  assert.deepEqual([await feat.read("README.md"), await feat.status()], ["mine\n", " M README.md"]);
});

test("a recovery is on record, and the id of the interrupted command takes it back", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.upstreamCommit("news.txt");
  const before = await stateOf(repo);
  await killAt(repo, feat, "post-merge", ["update", "--merge"]);
  const asLeft = await stateOf(repo);

  await repo.ok("doctor", "--fix");

  assert.deepEqual(await stateOf(repo), before);
  const rows: { id: string; command: string; state: string }[] = (await repo.ok("history", "--json")).json;
  assert.deepEqual(rows.map(({ command, state }) => `${command} ${state}`), ["update interrupted", "add done"]);
  const recoveries = readRecords(repo).filter(({ command }) => command === "recovery");
  assert.deepEqual(recoveries.map(({ recovers }) => recovers), [rows[0].id]);
  await repo.collectGarbage();
  await repo.ok("undo", rows[0].id);
  assert.deepEqual(await stateOf(repo), asLeft);
});

test("--last passes over an interrupted command and its recovery, and says so", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await repo.upstreamCommit("news.txt");
  await killAt(repo, feat, "post-merge", ["update", "--merge"]);
  await repo.ok("doctor", "--fix");

  const { stderr } = await feat.ok("undo", "--last");

  assert.match(stderr, /Passed over.*gw update --merge/);
  assert.deepEqual([feat.exists(), await repo.branches()], [false, ["main"]]);
});

test("a dry run leaves an interrupted command as it is", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [feat, other] = [await repo.add("feat"), await repo.add("other")];
  await repo.upstreamCommit("news.txt");
  await killAt(repo, feat, "post-merge", ["update"]);
  const asLeft = await stateOf(repo);

  for (const flags of [[], ["--all"], ["--stack"]]) await other.ok("update", "--dry-run", ...flags);

  assert.deepEqual(await stateOf(repo), asLeft);
});
