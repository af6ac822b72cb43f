import { readFolder } from "../../../src/sys/files.ts";
import { assert, test } from "../../support/mod.ts";
import { contents, pins, records, trashIds } from "./support.ts";

test("doctor finds each fault, changes nothing unasked, and --fix mends them", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await Deno.remove((await repo.worktree("deleted")).path, { recursive: true });
  await Deno.rename((await (await repo.worktree("moved")).write("idea.txt")).path, repo.place("nearby").path);
  await Deno.remove((await repo.worktree("unlinked")).at(".git").path);
  const corrupt = await (await repo.worktree("corrupt")).write("README.md", "edited\n");
  await repo.gitDir.write("worktrees/corrupt/index", "garbage that is long enough to be taken for an index\n");
  const before = contents(repo.root.path);

  const found = (await repo.gw("doctor", "--fix", "--dry-run")).expect(1).stdout;

  for (const fault of [/'deleted' is gone/, /'moved' has moved/, /lost its .git/, /index of 'corrupt'/, /refspec/]) {
    assert.match(found, fault);
  }
  assert.equal((await repo.gw("doctor", "--json")).expect(1).json.error.code, "damaged");
  assert.deepEqual(contents(repo.root.path), before);

  assert.match((await repo.ok("doctor", "--fix")).stdout, /No fault remains/);

  assert.doesNotMatch((await repo.ok("doctor")).stdout, /fault:/);
  assert.deepEqual([records(repo), trashIds(repo).length], [["corrupt", "main", "moved", "unlinked"], 1]);
  assert.deepEqual([await repo.place("nearby").status(), await corrupt.status()], ["?? idea.txt", " M README.md"]);
  assert.equal(await repo.place("unlinked").branch(), "unlinked");
  assert.ok(readFolder(repo.gitDir.at("worktrees/corrupt").path).some(({ name }) => name.startsWith("index.corrupt")));
  assert.equal(await repo.git("symbolic-ref", "refs/remotes/origin/HEAD"), "refs/remotes/origin/main");
});

for (const layout of ["workspace", "bare", "gw-tools"] as const) {
  test(`repair reconnects a whole workspace that was moved (${layout})`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout });
    await (await repo.worktree("feat/x")).write("idea.txt");
    const root = sandbox.folder("renamed");
    await Deno.rename(repo.root.path, root.path);

    await root.at("feat/x").ok("repair");

    assert.equal(await root.at("feat/x").status(), "?? idea.txt");
    assert.doesNotMatch(await root.at("main").git("worktree", "list"), /prunable/);
  });
}

test("repair takes the path of a worktree that went far, and clears nothing for a wrong one", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const far = sandbox.folder("a/b/c/d/e/f/feat");
  await Deno.mkdir(far.at("..").path, { recursive: true });
  await Deno.rename((await repo.worktree("feat")).path, far.path);

  assert.match((await repo.gw("repair", "../a")).expect(1).stdout, /is not a worktree/);
  await repo.ok("repair", far.path);

  assert.equal((await repo.ok("cd", "feat")).text, far.path);
});

test("repair in a copy of a repository leaves the original's worktrees alone", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("feat");
  (await sandbox.run(["cp", "-a", "app", "copy"])).expect(0);
  const copy = sandbox.folder("copy");

  assert.match(await copy.refused("remove", "-f", "feat"), /belongs to/);
  await copy.ok("repair");
  await copy.ok("undo");

  assert.equal(await tree.git("rev-parse", "--git-common-dir"), repo.gitDir.path);
});

test("doctor names faults in the settings, and a pin that has lost its entry", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("feat");
  await repo.ok("remove", "feat");
  await Deno.remove(repo.gitDir.at("gw/trash").path, { recursive: true });
  await repo.configure({ hooks: { add: { post: ["no-such-program install"] } } });
  sandbox.env.SHELL = "/bin/bash";

  const found = (await repo.gw("repair")).expect(1).stdout;

  assert.match(found, /fault: .*no-such-program/);
  assert.match(found, /advice: .*shell/i);
  (await sandbox.run(["sh", "-c", found.match(/git update-ref -d [\w/-]+/)![0]], { cwd: repo.path })).expect(0);
  assert.equal(await pins(repo), "");
  await repo.root.write(".gw/config.json", "{ broken");
  assert.match((await repo.gw("doctor")).expect(1).stdout, /fault: .*config\.json/);
});

for (const isRetaken of [false, true]) {
  test(`repair brings back a cleared record${isRetaken ? ", whose id no new worktree gets" : ""}`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const far = sandbox.folder("a/b/c/d/e/f/elsewhere");
    await Deno.mkdir(far.at("..").path, { recursive: true });
    await Deno.rename((await (await repo.worktree("far")).write("idea.txt")).path, far.path);
    await far.git("add", "idea.txt");
    await repo.ok("doctor", "--fix");
    if (isRetaken) {
      await repo.add("far");
      assert.notEqual((await far.tryGit("commit", "-qm", "Astray", "--allow-empty")).code, 0);
      assert.match((await repo.gw("repair", far.path)).expect(1).stdout, /gw undo far --as far-restored.*gw repair/);
      await repo.ok("undo", "far", "--as", "far-restored");
    }

    await repo.ok("repair", far.path);

    assert.deepEqual([await far.status(), await far.branch()], ["A  idea.txt", isRetaken ? "far-restored" : "far"]);
    assert.deepEqual([records(repo), trashIds(repo)], [isRetaken ? ["far", "far1"] : ["far"], []]);
  });
}

test("doctor finds links that a move broke, a deleted index, and a default branch that is none", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: { ".gitignore": ".env\n" } });
  await (await repo.write(".env", "secret")).configure({ autoLinkFiles: ".env" });
  await repo.add("feat");
  await Deno.remove(repo.gitDir.at("worktrees/feat/index").path);
  const root = sandbox.folder("renamed");
  await Deno.rename(repo.root.path, root.path);

  assert.match((await root.ok("repair")).stdout, /index of 'feat' is missing[^]*\.env in 'feat' is a link/);

  assert.deepEqual([await root.at("feat").read(".env"), await root.at("feat").status()], ["secret", ""]);
  await root.ok("config", "set", "defaultBranch", "mian");
  assert.match((await root.gw("doctor")).expect(1).stdout, /fault: .*'defaultBranch' names 'mian'/);
});
