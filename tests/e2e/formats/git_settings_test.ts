import { assert, test } from "../../support/mod.ts";

test("core.sharedRepository covers gw's state, and leaves a worktree's files alone", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("config", "core.sharedRepository", "group");
  const run = (script: string) => sandbox.run(["sh", "-ec", `umask 077; ${script}`], { cwd: repo.path });

  (await run("gw add x; gw add y --path ../far; gw list; gw cd y; echo secret >../app.worktrees/x/own; gw rm -f x"))
    .expect(0);

  const closed = await run("find .git/gw .git/worktrees/*/gw* -name files -prune -o ! -perm -040 -print");
  assert.equal(
    closed.expect(0).text + (await run("find .git/gw -name files -prune -o -type d ! -perm -2070 -print")).text,
    "",
  );
  assert.equal((await Deno.stat(repo.gitDir.at("gw/lock").path)).mode! & 0o777, 0o660);
  await repo.ok("undo");
  assert.equal((await Deno.stat(repo.place("x").at("own").path)).mode! & 0o777, 0o600);
});

test("fetch deletes local tags only if the user's own git fetch would", async ({ sandbox }) => {
  const settings = [["fetch.pruneTags", "true"], ["--add", "remote.origin.fetch", "+refs/tags/*:refs/tags/*"]];
  for (const [at, setting] of settings.entries()) {
    const repo = await sandbox.clone({ name: `app${at}` });
    await repo.git("config", ...setting);
    await repo.git("tag", "mine");
    await repo.colleague.git("push", "-q", "origin", "HEAD:refs/tags/theirs");

    await repo.ok("fetch");
    assert.equal(await repo.git("tag"), "mine\ntheirs");

    await repo.git("config", "fetch.prune", "true");
    await repo.ok("fetch");
    assert.equal(await repo.git("tag"), "theirs");
  }
});

test("a partial clone stays off the network with --no-fetch, and says what it lacks", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote("app");
  await sandbox.folder(url).git("config", "uploadpack.allowFilter", "true");
  await colleague.git("switch", "-qc", "theirs");
  await (await colleague.commit("new.txt")).push();
  await sandbox.folder().git("clone", "-q", "--filter=blob:none", `file://${url}`, "app");
  const repo = sandbox.folder("app");
  await sandbox.program("counted", `touch ${sandbox.path}/connected; exec git upload-pack "$@"`);
  await repo.git("config", "remote.origin.uploadpack", "counted");

  await repo.ok("add", "mine", "--no-fetch");
  assert.match(await repo.refused("add", "theirs", "--no-fetch"), /partial clone lacks.*--no-fetch/);
  assert.ok(!sandbox.folder().exists("connected"));

  assert.ok(sandbox.folder((await repo.ok("add", "theirs")).text).exists("new.txt"));
  assert.ok(sandbox.folder().exists("connected"));
});

test("list goes on without a settings file that a partial clone lacks, and a removal fetches it", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote("app");
  await sandbox.folder(url).git("config", "uploadpack.allowFilter", "true");
  await sandbox.folder().git("clone", "-q", "--filter=blob:none", `file://${url}`, "app");
  const repo = sandbox.folder("app");
  await repo.git("switch", "-qc", "other");
  await repo.git("worktree", "add", "-q", "../kept");
  await (await colleague.commit(".gw/config.json", '{"protectedBranches": ["kept"]}')).push();
  await repo.git("fetch", "-q", "origin", "main:main");
  await sandbox.program("counted", `touch ${sandbox.path}/connected; exec git upload-pack "$@"`);
  await repo.git("config", "remote.origin.uploadpack", "counted");

  assert.match((await repo.ok("list", "--json")).stderr, /cannot read main:.gw.config.json offline/);
  assert.ok(!sandbox.folder().exists("connected"));
  assert.match(await repo.refused("remove", "kept"), /protected by 'kept'/);
});
