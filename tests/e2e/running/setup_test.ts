import { assert, PROJECT, type Repo, test } from "../../support/mod.ts";
import { removeAndSweep } from "./support.ts";

const IGNORE = { ".gitignore": ".env\nnode_modules/\n" };
const INSTALL = "mkdir -p node_modules/dep && touch node_modules/dep/index.js";

async function assertNotSetUp(repo: Repo, name: string, cause: RegExp) {
  const said = await repo.refused("hook", "wait", name);
  assert.match(said, cause);
  assert.ok(said.includes(`\`gw setup ${name}\``), said);
  const { setup, needsSetup, states } = (await repo.listed())[name];
  assert.deepEqual([setup, needsSetup, states.includes("needs setup")], [null, true, true]);
}

test("gw setup makes a worktree ready that git made, and replaces nothing there", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: IGNORE });
  await (await repo.write(".env", "KEY=1\n")).write(".env.local", "main\n");
  await repo.configure({
    autoCopyFiles: [".env", ".env.local"],
    hooks: { checkout: { post: 'cat .env >> "$HOME/log"', background: INSTALL } },
  });
  const feat = await (await repo.worktree("feat")).write(".env.local", "mine\n");
  await assertNotSetUp(repo, "feat", /its hooks have not run/);
  assert.match((await repo.ok("add", "feat")).stderr, /`gw setup feat` makes it ready/);
  assert.match((await repo.gw("doctor")).stdout, /advice: 'feat' is not set up/);
  assert.match((await feat.ok("setup", "--dry-run")).stdout, /^Would copy \.env\.\nWould run: cat/);
  assert.ok(!feat.exists(".env"));

  const { json } = await feat.ok("setup", "--json");
  await feat.ok("hook", "wait");

  const rows = await repo.listed();
  assert.deepEqual([json.copied, json.port], [[".env"], rows.feat.port]);
  assert.deepEqual([rows.feat.setup, rows.feat.needsSetup, rows.app.needsSetup], ["done", false, false]);
  assert.deepEqual([await sandbox.folder("home").read("log"), await feat.read(".env.local")], ["KEY=1\n", "mine\n"]);
  assert.ok(feat.exists("node_modules/dep/index.js"));
});

for (const hook of ["post", "background"]) {
  test(`a worktree is not set up once gw has deleted what checkout.${hook} installed`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: IGNORE });
    await repo.configure({ hooks: { checkout: { [hook]: INSTALL } } });
    const feat = await repo.add("feat");
    await repo.ok("hook", "wait", "feat");

    await removeAndSweep(repo, "feat");
    assert.match((await repo.ok("undo")).stderr, /rebuild that with `gw setup feat`/);
    await assertNotSetUp(repo, "feat", /deleted node_modules/);

    await repo.ok("setup", "feat");
    await repo.ok("hook", "wait", "feat");
    assert.ok(feat.exists("node_modules/dep/index.js"));

    await repo.ok("hook", "stop", "feat");
    await repo.ok("clean", "--caches", "--yes");
    await assertNotSetUp(repo, "feat", /deleted node_modules/);
    await feat.write("node_modules/by-hand.js");
    await repo.ok("hook", "wait", "feat");
  });
}

test("gw setup fails with a hook that fails or awaits approval, and the worktree still needs it", async ({ sandbox }) => {
  const settings = JSON.stringify({ hooks: { checkout: { post: "exit 3" } } });
  const repo = await sandbox.clone({ files: { ".gw/config.json": settings } });
  await repo.worktree("feat");

  assert.match(await repo.refused("setup", "feat"), /You have not approved 'hooks.checkout.post'/);
  await repo.add("skipped");
  await repo.ok("trust");
  await repo.add("failed");
  for (const name of ["skipped", "failed"]) await assertNotSetUp(repo, name, /its hooks have not run/);
  await repo.add("chosen", "--no-hooks");
  await repo.ok("hook", "wait", "chosen");
  assert.match(await repo.refused("setup", "feat"), /exit status 3[^]*`gw setup feat` again/);
  await assertNotSetUp(repo, "feat", /its hooks have not run/);

  await repo.ok("setup", "feat", "--no-hooks");
  await repo.ok("hook", "wait", "feat");
});

test("gw setup fills the submodules that git has left empty", async ({ sandbox }) => {
  const [repo, library] = [await sandbox.clone(), await sandbox.remote("library")];
  await repo.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", library.url, "lib");
  await repo.git("commit", "-qm", "Add the library");
  const feat = await repo.worktree("feat");

  await feat.ok("setup");

  assert.equal(await feat.read("lib/README.md"), "hello\n");
});

const LOG_UPDATE = 'echo "{name} {event} $(git diff --name-only "$GW_OLD_HEAD" HEAD | xargs)" >> "$HOME/log"';

test("update.post runs once in each worktree whose files update, pull or merge has changed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ hooks: { update: { post: LOG_UPDATE }, merge: { pre: "true" } } });
  await repo.gitDir.write("info/exclude", ".gw\n");
  const [feat, other] = [
    await (await repo.add("feat")).commit("feat.txt"),
    await (await repo.add("other")).commit("other.txt"),
  ];
  const logOf = async (run: () => Promise<unknown>) => {
    const home = await sandbox.folder("home").write("log", "");
    await run();
    return (await home.read("log")).split("\n").filter(Boolean);
  };
  await repo.upstreamCommit("one.txt");

  assert.deepEqual(await logOf(() => feat.ok("update", "--dry-run")), []);
  assert.deepEqual(await logOf(() => feat.ok("update", "--rebase")), ["feat post_update one.txt"]);
  assert.deepEqual(await logOf(() => feat.ok("update")), []);
  assert.deepEqual(await logOf(() => repo.ok("pull")), ["app post_update one.txt"]);
  await repo.upstreamCommit("two.txt");
  assert.deepEqual(await logOf(() => repo.ok("update", "--all")), [
    "app post_update two.txt",
    "feat post_update two.txt",
    "other post_update one.txt two.txt",
  ]);
  assert.deepEqual(await logOf(() => feat.ok("merge")), ["app post_update feat.txt"]);
  assert.deepEqual(await logOf(() => repo.ok("merge", "--queue", "other", "--keep")), [
    "app post_update other.txt",
    "other post_update feat.txt",
  ]);

  await other.commit("three.txt", "mine\n");
  await repo.upstreamCommit("three.txt", "theirs\n");
  assert.deepEqual(await logOf(() => other.refused("update", "--from", "origin/main")), []);
});

test("the manual's update.post reinstalls only when the lock file has changed", async ({ sandbox }) => {
  const page = await Deno.readTextFile(`${PROJECT}/docs/hooks.md`);
  const repo = await sandbox.clone({ files: { "package-lock.json": "1\n" } });
  await sandbox.program("npm", 'cat package-lock.json >> "$HOME/installed"');
  (await sandbox.run(["sh", "-c", page.match(/^gw config set hooks.update.post .*/m)![0]], { cwd: repo.path })).expect(
    0,
  );
  const feat = await repo.add("feat");

  for (const [file, content] of [["code.js", "x\n"], ["package-lock.json", "2\n"], ["code.js", "y\n"]]) {
    await repo.upstreamCommit(file, content);
    await feat.ok("update");
  }
  assert.equal(await sandbox.folder("home").read("installed"), "2\n");
  await feat.ok("hook", "run", "update.post");
  assert.equal(await sandbox.folder("home").read("installed"), "2\n2\n");
});
