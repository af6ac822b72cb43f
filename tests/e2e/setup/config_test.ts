import { assert, test } from "../../support/mod.ts";
import { SAVED_AS } from "../../unit/config/saved_as.ts";

test("each layer wins over the ones before it, but protected branches add up", async ({ sandbox }) => {
  const team = { cleanThreshold: 2, autoCopyFiles: ["team"], prFormat: "t{number}", protectedBranches: ["b"] };
  const repo = await sandbox.clone({ layout: "workspace", files: { ".gw/config.json": JSON.stringify(team) } });
  const user = { trashDays: 1, cleanThreshold: 1, protectedBranches: ["a"] };
  await sandbox.folder("home").write(".config/gw/config.json", JSON.stringify(user));
  await repo.git("config", "workon.prFormat", "w{number}");
  await repo.configure({ autoCopyFiles: ["root"], protectedBranches: ["c"], submodules: true });
  await repo.root.write(".gw/config.local.json", '{"submodules": false}');

  const { json } = await repo.ok("config", "--json");

  assert.deepEqual(json.updateStrategy, { value: "merge", source: "default" });
  assert.deepEqual(json.defaultBranch, { value: "main", source: "detected" });
  assert.deepEqual(json.trashDays, { value: 1, source: `${sandbox.home}/.config/gw/config.json` });
  assert.deepEqual(json.cleanThreshold, { value: 2, source: `${repo.path}/.gw/config.json` });
  assert.deepEqual(json.prFormat, { value: "w{number}", source: "git config workon.*" });
  assert.deepEqual(json.autoCopyFiles, { value: ["root"], source: `${repo.root.path}/.gw/config.json` });
  assert.equal(json.submodules.value, false);
  assert.deepEqual(json.protectedBranches.value, ["a", "b", "c"]);
});

test("config sets, gets, unsets and edits, also for the user outside a repository", async ({ sandbox }) => {
  const repo = await sandbox.clone();

  await sandbox.folder().ok("config", "set", "--user", "worktreePath", "~/trees/{repo}/{name}");
  assert.match((await repo.ok("config", "set", "autoCopyFiles", ".env", "my certs")).stderr, /Commit that file/);
  assert.equal(
    new Set((await repo.ok("config")).text.split("\n").map((line) => line.match(/^\S+ +/)![0].length)).size,
    1,
  );
  assert.equal((await repo.ok("config", "get", "autoCopyFiles")).text, ".env\nmy certs");
  assert.equal((await repo.add("feat")).path, `${sandbox.home}/trees/app/feat`);
  assert.match((await repo.ok("config", "unset", "autoCopyFiles")).stderr, /^Removed 'autoCopyFiles' from \S+\n$/);
  assert.match((await repo.ok("config", "unset", "autoCopyFiles")).stderr, /was not set/);
  assert.match(await repo.refused("config", "set", "autoClen", "true"), /autoClean/);
  assert.match(await repo.refused("config", "set", "trashDays", "soon"), /must be a number of days/);
  assert.deepEqual(JSON.parse(await repo.read(".gw/config.json")), {});

  assert.match((await repo.ok("config", "set", "hooks.enter.post", "npm", "ci")).stderr, /a command of its own/);

  await sandbox.program("my-editor", `echo '{ "trashDay": 3 }' > "$2"`);
  const edit = await sandbox.run(["gw", "config", "edit"], { cwd: repo.path, env: { EDITOR: "my-editor --wait" } });
  assert.match(edit.expect(0).stderr, /config.json:1: unknown key 'trashDay'.*\n.*trashDays/);
});

test("a file from a Windows editor works, and a broken one stops whatever removes", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const save = SAVED_AS["PowerShell's UTF-16"];
  await repo.root.write(".gw/config.json", save('{\n  // Ours\n  "worktreePath": "{root}/arbres é/{name}",\n}\n'));
  const feat = await repo.add("feat");
  assert.equal(feat.path, repo.place("arbres é/feat").path);

  await repo.root.write(".gw/config.json", save('{\n  "protectedBranches": { "feat": true }\n}\n'));
  for (const command of ["remove feat -f", "clean --yes", "prune feat --yes", "merge", "trash empty --yes", "add x"]) {
    assert.match(await feat.refused(...command.split(" ")), /\.gw\/config.json:2: 'protectedBranches' must be a list/);
  }

  assert.equal((await repo.ok("cd", "feat")).text, feat.path);
  assert.match((await repo.gw("doctor")).expect(1).stdout, /config.json:2/);
  await repo.ok("config", "set", "protectedBranches", "feat");
  assert.match(await repo.refused("remove", "feat"), /protected/);
});

test("auto-clean takes old, saved worktrees after an add, once a day", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const [old, unsaved] = [await repo.worktree("old"), await (await repo.worktree("unsaved")).write("draft.txt")];
  await repo.configure({ autoClean: true });
  await repo.add("first");
  assert.ok(await old.exists(), "it is younger than the threshold");

  await repo.configure({ autoClean: true, cleanThreshold: 0, protectedBranches: ["first", "second"] });
  await repo.add("second");
  assert.ok(await old.exists(), "auto-clean has run today");

  await repo.gitDir.write("gw/last-auto-clean", new Date(Date.now() - 25 * 3600_000).toISOString());
  assert.match((await repo.ok("add", "third")).stderr, /Auto-clean removed old\. `gw undo`/);
  assert.ok(!await old.exists() && await unsaved.exists() && await repo.place("third").exists());
  await repo.ok("undo");
  assert.ok(await old.exists("README.md"));
});
