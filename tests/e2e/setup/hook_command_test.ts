import { assert, eventually, Terminal, test } from "../../support/mod.ts";
import { gate, installLinger, isAlive, open, pidOf, setupOf } from "./background.ts";

test("gw hook run runs a hook again in its folder, and fails when a command does", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.add("it's$(id)");
  const tell = `echo {event} {name} {base} "$PWD"`;
  await repo.configure({
    hooks: { checkout: { post: tell }, remove: { pre: ["exit 4", "touch next"], post: tell }, merge: { post: tell } },
  });

  const lastLine = async (...args: string[]) =>
    (await tree.ok("hook", "run", ...args)).stderr.trimEnd().split("\n").at(-1);
  assert.equal(await lastLine("checkout.post"), `post_get it's$(id) main ${tree.path}`);
  assert.equal(await lastLine("hooks.remove.post"), `post_remove it's$(id) main ${repo.path}`);
  assert.equal(await lastLine("merge.post", "it's$(id)"), `post_merge it's$(id) main ${repo.path}`);
  assert.match(await lastLine("enter.post") ?? "", /has no command/);

  const { error } = (await tree.gw("hook", "run", "remove.pre", "--json")).expect(1).json;
  assert.deepEqual([error.code, tree.exists("next")], ["hook-failed", false]);
  assert.match((await tree.gw("hook", "run", "checkout.psot")).expect(2).stderr, /Did you mean.*checkout\.post/);
  assert.match(await repo.refused("hook", "run", "checkout.post", "nowhere"), /nowhere/);
});

test("gw hook list shows source and approval, and no hook of a clone runs before gw trust", async ({ sandbox }) => {
  const hooks = { checkout: { background: "touch ran" }, remove: { post: "touch ran" }, merge: { post: "touch ran" } };
  const repo = await sandbox.clone({ files: { ".gw/config.json": JSON.stringify({ hooks }) } });
  await repo.write(".gw/config.local.json", JSON.stringify({ hooks: { enter: { post: ["one", "two"] } } }));
  const [shared, own] = ["config.json", "config.local.json"].map((file) => `${repo.path}/.gw/${file}`);

  assert.deepEqual((await repo.ok("hook", "list", "--json")).json, [
    { hook: "checkout.background", command: "touch ran", source: shared, approved: false },
    { hook: "enter.post", command: "one", source: own, approved: true },
    { hook: "enter.post", command: "two", source: own, approved: true },
    { hook: "remove.post", command: "touch ran", source: shared, approved: false },
    { hook: "merge.post", command: "touch ran", source: shared, approved: false },
  ]);
  assert.ok((await repo.ok("hook", "list")).stdout.includes(`merge.post (${shared}, not approved)\n  touch ran\n`));
  for (const hook of ["checkout.background", "remove.post", "merge.post"]) {
    assert.equal((await repo.gw("hook", "run", hook, "--json")).expect(1).json.error.code, "untrusted");
  }
  assert.deepEqual([await setupOf(repo), repo.exists("ran")], [null, false]);

  await repo.ok("trust");
  assert.doesNotMatch((await repo.ok("hook", "list")).stdout, /not approved/);
  await repo.ok("hook", "run", "checkout.background");
  await repo.ok("hook", "wait");
  assert.ok(repo.exists("ran"));
});

test("a failed set-up skips its later commands, says why, and can be run again", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("feat");
  assert.equal((await tree.ok("hook", "wait", "--json")).json.setup, null);
  await repo.configure({ hooks: { checkout: { background: ["printf out; cat needed", gate(), "touch last"] } } });

  await tree.ok("hook", "run", "checkout.background");
  const { error, results } = (await repo.gw("hook", "wait", "feat", "--json")).expect(1).json;
  assert.deepEqual([error.code, results.setup, tree.exists("last")], ["hook-failed", "failed", false]);
  assert.match((await tree.ok("hook", "log")).stdout, /^outcat: needed.*\nThe hook .* failed with exit status 1/m);

  await tree.write("needed");
  await tree.ok("hook", "run", "checkout.background");
  assert.match(await tree.refused("hook", "run", "checkout.background"), /still being set up/);
  await open(sandbox);
  assert.equal((await tree.ok("hook", "wait", "--json")).json.setup, "done");
  assert.doesNotMatch((await tree.ok("hook", "log")).stdout, /failed/);
});

test("a run that was killed is failed, and what it left is still ended", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await installLinger(sandbox);
  await repo.configure({ hooks: { checkout: { background: `echo $PPID > "$HOME/runner"; linger child` } } });
  await repo.ok("hook", "run", "checkout.background");
  const child = await pidOf(sandbox, "child");
  const waiting = repo.gw("hook", "wait");

  Deno.kill(await pidOf(sandbox, "runner"), "SIGKILL");

  (await waiting).expect(1);
  assert.equal(await setupOf(repo), "failed");
  assert.match((await repo.ok("hook", "log")).stderr, /was killed/);
  assert.equal((await repo.ok("hook", "stop", "--json")).json.stopped, true);
  assert.ok(!await isAlive(sandbox, child));
});

test("the log keeps the end of a long output, and --follow keeps its place", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const background = ["seq 1 100000", gate(), "seq 100001 200000", gate("second"), "seq 200001 900000"];
  await repo.configure({ hooks: { checkout: { background } } });
  await repo.ok("hook", "run", "checkout.background");
  const follower = sandbox.run(["sh", "-c", "gw hook log --follow > followed"], { cwd: repo.path });
  const followed = (line: number) =>
    eventually(async () => repo.exists("followed") && (await repo.read("followed")).includes(`\n${line}\n`), `${line}`);
  const numbers = (text: string) => text.split("\n").filter((line) => /^\d+$/.test(line)).map(Number);

  await followed(100_000);
  await open(sandbox);
  await followed(200_000);
  assert.match((await repo.ok("hook", "log")).stdout, /^\[gw dropped the first \d+ bytes/);
  const seen = numbers(await repo.read("followed"));
  assert.ok(seen.length === 200_000 && seen.every((number, index) => number === index + 1));

  await open(sandbox, "second");
  (await follower).expect(0);
  assert.equal(numbers(await repo.read("followed")).at(-1), 900_000);
  const kept = numbers((await repo.ok("hook", "log")).stdout);
  assert.ok(kept.every((number, index) => number === 900_001 - kept.length + index));
  const { size } = Deno.statSync(`${repo.gitDir.path}/gw-setup.log`);
  assert.ok(size > 400_000 && size <= 1024 * 1024, `${size}`);
});

test("a server that a command leaves behind keeps its log, and a copy of the repository spares it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await installLinger(sandbox);
  await repo.configure({ hooks: { checkout: { background: `(${gate()}; echo late; linger server) &` } } });
  await repo.ok("hook", "run", "checkout.background");
  await repo.ok("hook", "wait");
  await open(sandbox);
  const server = await pidOf(sandbox, "server");
  await eventually(async () => /^late$/m.test((await repo.ok("hook", "log")).stdout), "the server's output");

  (await sandbox.run(["cp", "-R", repo.path, "copy"])).expect(0);
  assert.equal((await sandbox.folder("copy").ok("hook", "stop", "--json")).json.stopped, false);
  assert.ok(await isAlive(sandbox, server));

  await repo.ok("hook", "run", "checkout.background");
  assert.ok(!await isAlive(sandbox, server), "a second run must not leave two servers");
  await repo.ok("hook", "stop");
});

test("gw hook stop ends children however they hide, and nothing else", { needs: ["perl"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [tree, other] = [await repo.worktree("feat"), await repo.worktree("other")];
  await installLinger(sandbox);
  // macOS has no such program.
  await sandbox.program("setsid", `exec perl -MPOSIX -e 'setsid; exec @ARGV' "$@"`);
  const bare = 'env -i PATH="$PATH"';
  const kinds = {
    job: "linger {name}-job &",
    daemon: "(setsid linger {name}-daemon >/dev/null 2>&1 &)",
    bare: `(${bare} linger {name}-bare >/dev/null 2>&1 &)`,
    deaf: "(trap '' TERM; cd /; linger {name}-deaf) &",
    child: `trap 'sleep 0.3; touch tidied' TERM; ${bare} setsid linger {name}-child & wait`,
  };
  await repo.configure({ hooks: { checkout: { background: [...Object.values(kinds), "touch next"] } } });
  for (const one of [tree, other]) await one.ok("hook", "run", "checkout.background");
  const pidsIn = (name: string) => Promise.all(Object.keys(kinds).map((kind) => pidOf(sandbox, `${name}-${kind}`)));
  const users = sandbox.spawn([`${sandbox.bin}/linger`, "user"], { cwd: tree.path }).child;
  const [ours, theirs] = [await pidsIn("feat"), [...await pidsIn("other"), users.pid]];

  await tree.ok("hook", "stop");

  for (const pid of ours) assert.ok(!await isAlive(sandbox, pid), `${ours.indexOf(pid)} is alive`);
  for (const pid of theirs) assert.ok(await isAlive(sandbox, pid));
  assert.deepEqual([await setupOf(tree), await setupOf(other)], ["failed", "running"]);
  assert.deepEqual([tree.exists("tidied"), tree.exists("next")], [true, false]);
  assert.match((await tree.ok("hook", "log")).stdout, /was stopped/);
  Deno.kill(await pidOf(sandbox, "other-deaf"), "SIGKILL");
  await other.ok("hook", "stop");
});

test("a process without the environment is ended after the run, but not a later one with its pid", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await installLinger(sandbox);
  const background = `env -i PATH="$PATH" linger server >/dev/null 2>&1 & ${gate("server")}`;
  await repo.configure({ hooks: { checkout: { background } } });
  await repo.ok("hook", "run", "checkout.background");
  await repo.ok("hook", "wait");
  const server = await pidOf(sandbox, "server");
  const record = await repo.gitDir.read("gw-setup.json");
  assert.ok(record.includes(`"${server} `));
  await repo.ok("hook", "stop");
  assert.ok(!await isAlive(sandbox, server));

  // A pid cannot be reused on demand, so the record is given that of a later process. ps tells time in seconds.
  if (Deno.build.os !== "linux") await sandbox.run(["sleep", "1"]);
  const { pid } = sandbox.spawn([`${sandbox.bin}/linger`, "later"]).child;
  await repo.gitDir.write("gw-setup.json", record.replace(`"${server} `, `"${pid} `));
  assert.equal((await repo.ok("hook", "stop", "--json")).json.stopped, false);
  assert.ok(await isAlive(sandbox, pid));

  await repo.gitDir.write("gw-setup.json", "{");
  assert.equal((await repo.ok("hook", "stop", "--json")).json.setup, "failed");
});

test(
  "a user's process that got the hook's variables from a file is spared",
  { needs: ["tmux"] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await installLinger(sandbox);
    await repo.configure({ hooks: { checkout: { background: "export -p | grep GW_ > saved; linger child" } } });
    await repo.ok("hook", "run", "checkout.background");
    const child = await pidOf(sandbox, "child");
    await (await Terminal.open(sandbox, { cwd: repo.path })).enter(". ./saved; linger user");
    const users = await pidOf(sandbox, "user");

    await repo.ok("hook", "stop");

    assert.deepEqual([await isAlive(sandbox, child), await isAlive(sandbox, users)], [false, true]);
  },
);
