import { assert, eventually, LAYOUTS, PROJECT, Terminal, test } from "../../support/mod.ts";
import { gate, installLinger, isAlive, open, pidOf, setupOf } from "./background.ts";

test("gw add returns inside $(…) while the set-up runs, and gw list follows it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const background = ["test -e first", `cat; ${gate()}; test {branch} != bad`, `printf '%s\\n' "{branch}" $4 > last`];
  await repo.configure({ hooks: { checkout: { post: "touch first", background } } });
  assert.match((await repo.ok("add", "bad", "--dry-run")).stdout, /test -e first/);

  const script = 'echo "$(gw add "$1" 2>&1 3>&1 | tail -n 1)"';
  const run = await sandbox.run(["sh", "-c", script, "sh", "x$(id)"], { cwd: repo.path });
  assert.equal(run.text, repo.place("x$(id)").path);
  await repo.add("bad");
  await repo.add("none", "--no-hooks");
  const states = async () => {
    const rows = await repo.listed();
    return ["x$(id)", "bad", "none"].map((name) => rows[name].setup);
  };
  assert.deepEqual(await states(), ["running", "running", null]);
  assert.match((await repo.ok("list")).stdout, /bad.*setting up/);

  await open(sandbox);
  await repo.ok("hook", "wait", "x$(id)");
  await repo.refused("hook", "wait", "bad");
  assert.deepEqual(await states(), ["done", "failed", null]);
  assert.match((await repo.ok("list")).stdout, /bad.*setup failed/);
  assert.equal(await repo.place("x$(id)").read("last"), "x$(id)\nbackground\n");

  await repo.add("bad");
  assert.equal(await setupOf(repo.place("bad")), "failed", "entering a worktree starts nothing");
});

test("the set-up outlives Ctrl-C in gw hook wait, and its terminal", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ hooks: { checkout: { background: `${gate()}; echo finished` } } });
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.enter('echo $$ > "$HOME/shell"; gw add feat; gw hook wait feat');
  await terminal.waitFor(/Waiting for/);
  await terminal.press("C-c");
  await terminal.enter("echo status $?");
  await terminal.waitFor(/status 130/);
  const shell = await pidOf(sandbox, "shell");
  Deno.kill(shell, "SIGHUP");
  await eventually(async () => !await isAlive(sandbox, shell), "the terminal to close");

  await open(sandbox);
  await repo.ok("hook", "wait", "feat");
  assert.match((await repo.ok("hook", "log", "feat")).stdout, /^finished$/m);
});

for (const layout of LAYOUTS) {
  test(`a removal ends the set-up, and undo brings back its state and log: ${layout}`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout });
    await installLinger(sandbox);
    await repo.configure({ hooks: { checkout: { background: "echo $((6 * 7)); linger child & wait" } } });
    const tree = await repo.add("feat");
    const child = await pidOf(sandbox, "child");
    const users = sandbox.spawn([`${sandbox.bin}/linger`, "user"], { cwd: tree.path }).child;

    await tree.write("unsaved.txt");
    await repo.refused("remove", "feat");
    assert.ok(await isAlive(sandbox, child), "a refused removal ends nothing");
    await repo.ok("remove", "feat", "--force");
    assert.deepEqual([await isAlive(sandbox, child), await isAlive(sandbox, users.pid)], [false, true]);

    await repo.ok("undo");
    assert.equal(await setupOf(tree), "failed");
    assert.match((await tree.ok("hook", "log")).stdout, /^42$/m);
  });
}

test("every way of removing a worktree ends its set-up", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await installLinger(sandbox);
  await repo.configure({ hooks: { checkout: { background: "linger {name}" } } });
  const ways: Record<string, (path: string) => Promise<unknown>> = {
    undone: () => repo.ok("undo", "--last"),
    purged: () => repo.ok("remove", "purged", "--purge"),
    merged: async () => (await repo.place("merged").commit("work.txt")).ok("merge"),
    cleaned: () => repo.ok("clean", "--yes"),
    deleted: (path) => Deno.remove(path, { recursive: true }).then(() => repo.ok("prune", "--yes")),
    agent: (path) => sandbox.run(["gw", "agent", "remove"], { input: JSON.stringify({ worktree_path: path }) }),
  };
  for (const [name, remove] of Object.entries(ways)) {
    const tree = await repo.add(name);
    const pid = await pidOf(sandbox, name);
    await remove(tree.path);
    assert.deepEqual([name, tree.exists(), await isAlive(sandbox, pid)], [name, false, false]);
  }
});

test("the set-up follows gw move", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ hooks: { checkout: { background: [gate(), "echo {name} {branch} {path} > seen"] } } });
  await repo.add("old");

  await repo.ok("move", "old", "new");
  const tree = repo.place("new");
  assert.equal(await setupOf(tree), "running");
  await open(sandbox);

  await tree.ok("hook", "wait");
  assert.equal(await tree.read("seen"), `new new ${tree.path}\n`);
});

test("remove.post and merge.post run afterwards, and their failure only warns", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const tell = (more: string) => [`echo {event} {branch} {base} "$PWD" $(${more}) >> "$HOME/log"`, "exit 5"];
  await repo.configure({
    hooks: { remove: { post: tell("test -e {path} || echo gone") }, merge: { post: tell("ls") } },
  });
  await repo.add("dropped");
  const tree = await (await repo.add("feat")).commit("work.txt");

  assert.match((await repo.ok("remove", "dropped")).stderr, /warning: The hook hooks.remove.post failed/);
  await repo.refused("remove", "feat");
  assert.match((await tree.ok("merge")).stderr, /warning: The hook hooks.merge.post failed/);

  assert.deepEqual((await sandbox.folder("home").read("log")).trimEnd().split("\n").sort(), [
    `post_merge feat main ${repo.path} README.md work.txt`,
    `post_remove dropped main ${repo.root.path} gone`,
    `post_remove feat main ${repo.root.path} gone`,
  ]);
});

test("gw add skips a background hook that is not approved, and says so", async ({ sandbox }) => {
  const hooks = { checkout: { background: "touch ran" } };
  const repo = await sandbox.clone({ files: { ".gw/config.json": JSON.stringify({ hooks }) } });

  assert.match((await repo.ok("add", "feat")).stderr, /Skipping hooks.checkout.background/);
  assert.equal(await setupOf(repo.place("feat")), null);
});

test("a program that uses gw as a library is not started again for the set-up", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ hooks: { checkout: { background: "touch ran" } } });
  await sandbox.folder().write(
    "program.ts",
    `import { addWorktree, openRepository } from ${JSON.stringify(`${PROJECT}/src/mod.ts`)};
    await addWorktree(await openRepository(Deno.cwd()), { name: "feat" });`,
  );
  const command = [Deno.execPath(), "run", "-A", "--config", `${PROJECT}/deno.json`, `${sandbox.path}/program.ts`];
  const { denoDir } = JSON.parse(new TextDecoder().decode(
    new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout,
  ));

  (await sandbox.run(command, { cwd: repo.path, env: { DENO_DIR: denoDir } })).expect(0);

  await repo.ok("hook", "wait", "feat");
  assert.ok(repo.place("feat").exists("ran"));
});

test("the commands in docs/hooks.md succeed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const page = await Deno.readTextFile(`${PROJECT}/docs/hooks.md`);
  await repo.write(".gw/config.json", page.match(/```jsonc\n([^`]*)/)![1]);
  await sandbox.program("npm", 'echo "$1" > installed');
  const tree = await repo.add("feat");

  for (const line of page.match(/^gw hook .*#/gm)!) {
    (await sandbox.run(["sh", "-c", line], { cwd: tree.path })).expect(0);
  }

  await tree.ok("hook", "wait");
  assert.equal(await tree.read("installed"), "ci\n");
});

test("a background hook may land and remove its own worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const background = `${gate()}; touch work; git add work; git commit -m Work; gw merge; echo $? > "$HOME/status"`;
  await repo.configure({ hooks: { checkout: { background } } });
  const tree = await repo.add("feat");

  await open(sandbox);

  const home = sandbox.folder("home");
  assert.equal(await eventually(() => home.exists("status") && home.read("status"), "the merge"), "0\n");
  assert.deepEqual([tree.exists(), repo.exists("work")], [false, true]);
});

test("clean takes a worktree that only its set-up uses, and spares one that the user does", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await installLinger(sandbox);
  await repo.configure({ hooks: { checkout: { background: 'while [ -d "$HOME" ]; do sleep 0.01; done' } } });
  const trees = [await repo.add("a"), await repo.add("b"), await repo.add("used")];
  sandbox.spawn([`${sandbox.bin}/linger`, "user"], { cwd: trees[2].path });
  await pidOf(sandbox, "user");

  await repo.ok("clean", "--yes");

  assert.deepEqual(trees.map((tree) => tree.exists()), [false, false, true]);
  await trees[2].ok("hook", "stop");
});
