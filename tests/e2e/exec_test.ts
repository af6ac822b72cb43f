import { assert, test } from "../support/mod.ts";

test("exec keeps each worktree's output under its name, in list's order", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "gw-tools" });
  const last = await repo.worktree("it's-$(id)");
  await Deno.remove((await repo.worktree("gone")).path, { recursive: true });

  // The first cannot end before the last has run, so they must overlap.
  const script = `[ $GW_NAME = main ] || touch "$HOME/ran"; until [ -e "$HOME/ran" ]; do sleep 0.1; done
    echo "$GW_BRANCH $PWD"; printf %s "$GW_PATH"; echo "from $GW_NAME" >&2`;
  const { stdout, stderr } = await repo.ok("exec", "-j", "2", "--", script);

  assert.deepEqual(stdout.split("\n"), [
    ...["==> main", `main ${repo.path}`, repo.path],
    ...["==> it's-$(id)", `it's-$(id) ${last.path}`, last.path, ""],
  ]);
  assert.match(stderr, /^Skipping 'gone'.*\nfrom main\nfrom it's-\$\(id\)\n$/);
});

test("exec passes arguments on untouched, and obeys filters and -j", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("busy")).write("draft");
  await repo.worktree("idle");

  const words = ["$HOME; *", "--json", "-j", "--help"];
  assert.equal((await repo.ok("exec", "--dirty", "printf", "[%s]", ...words)).text, `==> busy\n[${words.join("][")}]`);

  const none = await repo.ok("exec", "--gone", "--json", "--", "false");
  assert.deepEqual([none.json, none.stderr], [[], "No worktree matches.\n"]);

  await repo.ok("exec", "-j", "1", "--", `echo "$GW_NAME" >>~/log; sleep 0.1; echo "$GW_NAME" >>~/log`);
  assert.equal(await sandbox.folder("home").read("log"), "app\napp\nbusy\nbusy\nidle\nidle\n");

  assert.equal((await repo.gw("exec", "-j", "0", "--json", "--", "true")).expect(2).json.error.code, "usage");
});

test("a failure in one worktree stops no other, and exec exits with 1", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const spike = await (await repo.worktree("spike")).write("draft", "text");

  const { error, results } = (await repo.gw("exec", "--json", "--", "cat draft || exit 3")).expect(1).json;
  assert.equal(error.code, "partly-failed");
  assert.match(error.message, /1 of 2: 'app'/);
  assert.equal(results[0].exitCode, 3);
  assert.match(results[0].stderr, /draft/);
  assert.deepEqual(results[1], { name: "spike", path: spike.path, exitCode: 0, stdout: "text", stderr: "" });

  const missing = (await repo.gw("exec", "no-such-program")).expect(1);
  assert.equal(missing.text, "==> app (exit status 127)\n==> spike (exit status 127)");
  assert.match(missing.stderr, /no-such-program: .*not found/);
});

test("add -x runs in the worktree with its name as text, and keeps --json's output whole", async ({ sandbox }) => {
  const repo = await sandbox.clone();

  assert.match((await repo.ok("add", "x$(id)", "-n", "-x", "touch ran")).text, /Would run: touch ran$/);
  const run = (await repo.gw("add", "x$(id)", "--json", "-x", `echo {branch} "$PWD"; exit 5`)).expect(5);
  assert.equal(run.json.path, repo.place("x$(id)").path);
  assert.ok(run.stderr.endsWith(`x$(id) ${run.json.path}\n`), run.stderr);
});
