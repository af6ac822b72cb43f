// `gw undo --last` takes back the operation that the user means, and says so when it passes over another.
import { readRecords, withClockOff } from "../../support/keeping.ts";
import { assert, test } from "../../support/mod.ts";
import { gate, stateOf } from "../history/support.ts";
import { FILES } from "../safety/support.ts";
import { refuses } from "./support.ts";

const needs = ["faketime"];

test("operations keep their order when the clock is set back", { needs }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  (await sandbox.run([...withClockOff(3600), "gw", "add", "older"], { cwd: repo.path })).expect(0);
  await repo.add("newer");

  const lines = (await repo.ok("history", "--json")).json.map((one: { commandLine: string }) => one.commandLine);
  assert.deepEqual(lines, ["gw add newer", "gw add older"]);
  await repo.ok("undo", "--last");
  assert.deepEqual(await repo.branches(), ["main", "older"]);
  await repo.ok("undo", "--last");
  assert.deepEqual(await repo.branches(), ["main"]);
  await repo.ok("redo");
  assert.deepEqual(await repo.branches(), ["main", "older"]);
});

test("a plain undo brings back the last removal when the clock is set back", { needs }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [older, newer] = [await repo.worktree("older"), await repo.worktree("newer")];
  (await sandbox.run([...withClockOff(3600), "gw", "remove", "older"], { cwd: repo.path })).expect(0);
  await repo.ok("remove", "newer");

  await repo.ok("undo");

  assert.deepEqual([older.exists(), newer.exists()], [false, true]);
});

test("--last means the last change to this worktree, although its command began earlier", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const feat = await (await repo.worktree("feat")).commit("one.txt");
  const head = await feat.head();
  await repo.upstreamCommit("news.txt");
  await repo.write(".env", "A=1\n");
  // The update has moved main, and has not yet come to the other worktree.
  const { reached, open } = await gate(repo, "post-merge");
  const updating = repo.gw("update", "--all");
  await reached();
  await repo.ok("sync", "feat", ".env");
  await open();
  (await updating).expect(0);

  assert.match((await feat.ok("undo", "--last")).stderr, /Undid `gw update --all`/);

  assert.deepEqual([await feat.head(), await feat.read(".env")], [head, "A=1\n"]);
});

const DAMAGE: Record<string, (text: string) => string> = {
  "empty": () => "",
  "cut short": (text) => text.slice(0, text.indexOf("\n") + 20),
  "garbled": (text) => `\0\0\0${text.slice(3)}`,
};

for (const [how, damage] of Object.entries(DAMAGE)) {
  test(`--last does not go on to an older command when the newest record is ${how}`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.add("older");
    await repo.add("newer");
    const [older, { file }] = readRecords(repo);
    await Deno.writeTextFile(file, damage(await Deno.readTextFile(file)));

    await refuses(repo, "damaged", "undo", "--last");

    await repo.ok("undo", older.id);
    assert.deepEqual(await repo.branches(), ["main", "newer"]);
  });
}

test("a damaged record does not stop the undo of a newer command", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("older");
  await repo.add("newer");
  await Deno.writeTextFile(readRecords(repo)[0].file, "");

  await repo.ok("undo", "--last");

  assert.deepEqual(await repo.branches(), ["main", "older"]);
});

test("lock and unlock are taken back, with the reason", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("feat");
  const lock = async () => (await repo.git("worktree", "list", "--porcelain")).match(/^locked.*/m)?.[0];
  await repo.ok("lock", "feat", "--reason", "on a stick");
  await repo.ok("unlock", "feat");

  const commands = (await repo.ok("history", "--json")).json.map((one: { command: string }) => one.command);
  assert.deepEqual(commands, ["unlock", "lock", "add"]);
  await repo.ok("undo", "--last");
  assert.equal(await lock(), "locked on a stick");
  await repo.ok("undo", "--last");
  assert.deepEqual([await lock(), repo.place("feat").exists()], [undefined, true]);
  await repo.ok("redo");
  assert.equal(await lock(), "locked on a stick");
});

test("--last passes over a repair and says so, and the repair's id takes it back", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.add("feat");
  await repo.git("config", "--unset", "remote.origin.fetch");
  const refspec = async () => (await repo.tryGit("config", "remote.origin.fetch")).text;
  await repo.ok("doctor", "--fix");
  const [repair] = (await repo.ok("history", "--json")).json;
  assert.equal(repair.commandLine, "gw doctor --fix");

  assert.match((await repo.ok("undo", "--last")).stderr, /Passed over.*gw doctor --fix/);
  assert.deepEqual([await repo.branches(), await refspec()], [["main"], "+refs/heads/*:refs/remotes/origin/*"]);

  await repo.ok("undo", repair.id);
  assert.equal(await refspec(), "");
});

for (const line of ["fetch", "config set trashDays 9"]) {
  test(`--last says that it passes over gw ${line}, which cannot be undone`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.add("feat");
    await repo.upstreamCommit("news.txt");
    await repo.ok(...line.split(" "));

    const { stderr } = await repo.ok("undo", "--last");

    assert.match(stderr, new RegExp(`Passed over.*gw ${line}`));
    assert.deepEqual(await repo.branches(), ["main"]);
  });
}

test("--last says that it passes over an update that changed nothing", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.add("feat");
  await feat.ok("update");

  assert.match((await feat.ok("undo", "--last", "-n")).stderr, /Passed over `gw update`, which changed nothing/);
  assert.doesNotMatch((await repo.ok("undo", "--last", "-n")).stderr, /Passed over/);
});

test("after undo --as, the first command that gw gives takes the merged commits off", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const head = await repo.head();
  await (await (await repo.add("feat")).commit("one.txt")).ok("merge");

  const { stderr } = await repo.ok("undo", "feat", "--as", "again");

  const [, advice] = stderr.match(/still has the merged commits[^`]*`([^`]+)`/) ?? assert.fail(stderr);
  (await sandbox.run(["sh", "-c", advice], { cwd: repo.path })).expect(0);
  assert.equal(await repo.head(), head);
  assert.ok(repo.place("again").exists("one.txt"));
});

test("the undo of an add in a single-branch clone leaves git's config as it was", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("config", "remote.origin.fetch", "+refs/heads/main:refs/remotes/origin/main");
  await repo.upstreamCommit("theirs.txt", undefined, "theirs");
  const config = await repo.git("config", "--local", "--list");

  for (const name of ["new", "theirs"]) {
    await (await repo.add(name)).ok("undo", "--last");
    assert.equal(await repo.git("config", "--local", "--list"), config, name);
  }
});

test("an undo in a copy of the repository leaves the original alone", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("one.txt");
  await repo.upstreamCommit("news.txt");
  await feat.ok("update");
  const before = await stateOf(repo);
  (await sandbox.run(["cp", "-r", "app", "copy"])).expect(0);

  const { stderr } = await sandbox.folder("copy").gw("undo", readRecords(repo).at(-1).id);

  assert.doesNotMatch(stderr, /fault in gw/);
  assert.deepEqual(await stateOf(repo), before);
});

test("a worktree keeps its history when the repository's folder is renamed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("one.txt");
  const head = await feat.head();
  await repo.upstreamCommit("news.txt");
  await feat.ok("update");
  const renamed = sandbox.folder("renamed");
  await Deno.rename(repo.path, renamed.path);
  await renamed.ok("repair");

  await feat.ok("undo", "--last");

  assert.deepEqual([await feat.head(), await feat.status()], [head, ""]);
});

test("relative links stay relative through an undo and a repair", { git: "newest" }, async ({ sandbox }) => {
  await sandbox.folder().git("config", "--global", "worktree.useRelativePaths", "true");
  const [old, moved] = [sandbox.folder("old"), sandbox.folder("moved")];
  await sandbox.folder().ok("clone", (await sandbox.remote()).url, old.path);
  for (const line of ["add x", "remove x", "undo", "add y"]) await old.at("main").ok(...line.split(" "));
  await Deno.rename(old.at("y").path, old.at("z").path);
  await old.at("main").ok("repair", old.at("z").path);

  await Deno.rename(old.path, moved.path);

  assert.deepEqual([await moved.at("x").branch(), await moved.at("z").branch()], ["x", "y"]);
  const places = [(await moved.at("main").ok("cd", "x")).text, (await moved.at("main").ok("cd", "y")).text];
  assert.deepEqual(places, [moved.at("x").path, moved.at("z").path]);
});
