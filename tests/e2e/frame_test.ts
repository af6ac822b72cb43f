import { assert, test } from "../support/mod.ts";

test("wrong usage exits 2 and points to the help, as JSON too", async ({ sandbox }) => {
  const here = sandbox.folder();

  const flag = (await here.gw("add", "--form", "main")).expect(2);
  const json = (await here.gw("--json", "remove", "--nope")).expect(2);
  const command = (await here.gw("lsit")).expect(2);

  assert.match(flag.stderr, /Did you mean --from\? See `gw add --help`/);
  assert.equal(flag.stdout, "");
  assert.equal(json.json.error.code, "usage");
  assert.match(command.stderr, /gw list/);
});

test("outside a repository there is one message with a remedy, and a stack only with --verbose", async ({ sandbox }) => {
  const here = sandbox.folder();

  assert.match(await here.refused("list"), /^error: .* is not in a git repository\.\nhint: .*gw clone.*\n$/);
  assert.match(await here.refused("list", "--verbose"), /\n\s+at /);
  const { error } = (await here.gw("root", "--json")).expect(1).json;
  assert.deepEqual(Object.keys(error), ["code", "message", "hint"]);
  assert.equal(error.code, "not-a-repository");
});

test("global flags work before and after the command", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const outside = sandbox.folder();

  const before = await outside.ok("-C", "app", "--quiet", "add", "one");
  const after = await outside.ok("add", "two", "-C", "app", "--verbose", "--json");

  assert.equal(before.stdout, `${repo.place("one").path}\n`);
  assert.equal(before.stderr, "");
  assert.equal(after.json.path, repo.place("two").path);
  assert.match(after.stderr, /git worktree add .* ms/);
  assert.match(await outside.refused("-C", "nowhere", "list"), /There is no folder/);
});

test("--verbose shows a failure that gw can do without, and nothing for a file that is only missing", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.ok("add", "one");
  assert.doesNotMatch((await repo.ok("list", "--verbose")).stderr, /passed over/);

  repo.gitDir.write("gw/verdicts.json", "{ damaged");
  assert.match((await repo.ok("list", "--verbose")).stderr, /^passed over: .*JSON/m);
});

test("a git that is missing or too old is named", async ({ sandbox }) => {
  const repo = await sandbox.clone();

  const missing = await sandbox.run(["gw", "list"], { cwd: repo.path, env: { PATH: sandbox.bin } });
  await sandbox.wrapGit('[ "$1" = version ] && exec echo git version 2.30.2');

  assert.match(missing.expect(1).stderr, /git is not on the PATH.*\n.*Install git 2\.38/);
  assert.match(await repo.refused("add", "feat"), /git 2\.30\.2 is too old/);
  assert.deepEqual(await repo.branches(), ["main"]);
});

test("a closed pipe ends quietly", async ({ sandbox }) => {
  const repo = await sandbox.clone();

  const run = await sandbox.run(["bash", "-c", "set -o pipefail; gw list --json | true"], { cwd: repo.path });

  assert.deepEqual([run.code, run.stderr], [0, ""]);
});

test("the user's git settings and a hook's environment change nothing that gw concludes", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const other = await sandbox.clone({ name: "other" });
  await (await repo.worktree("notes")).write("idea.txt");
  const plain = await repo.listed();
  const settings = {
    "color.ui": "always",
    "status.showUntrackedFiles": "no",
    "status.branch": "true",
    "core.pager": "false",
  };
  for (const [key, value] of Object.entries(settings)) await repo.git("config", "--global", key, value);
  const env = { GIT_DIR: other.gitDir.path, GIT_INDEX_FILE: `${other.gitDir.path}/index`, LANGUAGE: "de" };

  const rows = (await sandbox.run(["gw", "list", "--json"], { cwd: repo.path, env })).expect(0).json;

  assert.equal(plain.notes.dirty, true);
  assert.deepEqual(rows, Object.values(plain));
});

test("paths and names with spaces, quotes, dollars, accents and newlines stay text", async ({ sandbox }) => {
  const repo = await sandbox.clone({ name: `my "app's" $HOME é` });
  const branch = "it's/$(id)`x`;é";

  const tree = await repo.add(branch);
  const odd = await repo.add("lines", "--path", "../two\nlines\x1b[31m");

  assert.equal(tree.path, repo.place(branch).path);
  assert.equal(await tree.branch(), branch);
  assert.equal((await odd.ok("cd", branch)).text, tree.path);
  assert.equal((await repo.listed()).lines.path, odd.path);
  assert.match((await repo.ok("list")).stdout, /two\\nlines\\x1b\[31m +\w+ \[lines\]/);
  await repo.ok("remove", branch, "lines");
  assert.ok(!odd.exists() && !tree.exists());
});

test("broken settings stop a change, but not cd", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feat");
  await repo.write(".gw/config.json", '{\n  "flatNames": oops\n}');

  assert.match(await repo.refused("add", "other"), /config\.json.*2/);
  assert.match(await repo.refused("remove", "feat"), /config\.json/);
  assert.equal((await repo.ok("cd", "fe")).text, feat.path);
  assert.equal((await repo.ok("fe")).text, feat.path);
});

test("a deno.json or package.json in the user's folder is ignored, and nothing is written there", async ({ sandbox }) => {
  const repo = await sandbox.clone({
    files: { "deno.json": "{ broken", "package.json": '{"dependencies":{"x":"1"}}' },
  });

  assert.match((await repo.ok("--version")).text, /^gw \d+\.\d+\.\d+$/);
  await repo.ok("list");

  assert.equal(await repo.git("status", "--porcelain", "--ignored"), "");
});
