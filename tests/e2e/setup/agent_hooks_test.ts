// `gw agent install`, and the hooks that it writes, with messages that the tests send themselves.
import { assert, eventually, test, type Tree } from "../../support/mod.ts";
import { listed, project, sh, storeOf } from "../checkpoints/support.ts";

const LOCAL = ".claude/settings.local.json";

function event(tree: Tree, name: string, fields: object = {}) {
  return JSON.stringify({ hook_event_name: name, session_id: "one", cwd: tree.path, ...fields });
}

function bash(command: string) {
  return { tool_name: "Bash", tool_input: { command } };
}

/** Sends an event as an agent does, through a shell. This test's process then stands for the agent. */
async function send(tree: Tree, name: string, fields?: object) {
  const run = await tree.sandbox.run(["sh", "-c", "gw agent event; exit $?"], { input: event(tree, name, fields) });
  assert.deepEqual([run.code, run.stdout, run.stderr], [0, "", ""]);
}

test("install keeps all else in the file, can be run twice, and can be taken back", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const mine = { matcher: "Bash", hooks: [{ type: "command", command: "my-guard" }] };
  const settings = { permissions: { allow: ["Bash(ls)"] }, hooks: { PreToolUse: [mine], PreCompact: [] }, model: "é" };
  const original = `\uFEFF${JSON.stringify(settings, null, "\t")}\n`.replaceAll("\n", "\r\n");
  await repo.write(LOCAL, original, 0o600);

  assert.deepEqual((await feat.ok("agent", "install", "--json")).json.changed, [repo.at(LOCAL).path]);

  const { hooks, ...rest } = JSON.parse((await repo.read(LOCAL)).slice(1));
  assert.deepEqual([rest, hooks.PreToolUse[0]], [{ permissions: settings.permissions, model: "é" }, mine]);
  assert.equal(hooks.WorktreeCreate[0].hooks[0].command, "gw agent create");
  assert.deepEqual([await repo.status(), feat.exists(".claude")], ["", false]);
  assert.match((await repo.ok("agent", "install")).stderr, /are already in/);
  await repo.ok("agent", "install", "--remove");
  assert.deepEqual([await repo.read(LOCAL), Deno.statSync(repo.at(LOCAL).path).mode! & 0o777], [original, 0o600]);
});

test("--user works anywhere, and a file that held only gw's hooks goes with them", async ({ sandbox }) => {
  const home = sandbox.folder("home");
  for (const [agent, file] of [["claude", ".claude/settings.json"], ["codex", ".codex/hooks.json"]]) {
    await home.ok("agent", "install", agent, "--user");
    assert.match(await home.read(file), /gw agent event/);
    await home.ok("agent", "install", agent, "--user", "--remove");
    assert.equal(home.exists(file), false);
  }
  (await sandbox.run(["gw", "agent", "install", "--user"], { env: { CLAUDE_CONFIG_DIR: home.at("other").path } }))
    .expect(0);
  assert.ok(home.exists("other/settings.json"));
  assert.match((await home.gw("agent", "install", "cursor")).expect(2).stderr, /claude, codex/);
});

test("a file that the agent could not read is refused, and a worktree hook of the user's own stays alone", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox, { layout: "workspace" });
  for (
    const [text, fault] of [
      ['{\n"a": 1\n"b": 2}', /local.json:3.*comma/],
      ["// mine\n{}", /has a comment/],
      ["[]", /is not an object/],
      ['{"hooks": {"Stop": {}}}', /a list for each event/],
    ] as const
  ) {
    await feat.write(LOCAL, text);
    assert.match(await repo.refused("agent", "install"), fault);
    assert.deepEqual([await feat.read(LOCAL), repo.exists(".claude")], [text, false]);
  }

  const own = [{ hooks: [{ type: "command", command: "my-worktrees" }] }];
  await feat.write(LOCAL, JSON.stringify({ hooks: { WorktreeCreate: own } }));
  assert.match((await repo.ok("agent", "install")).stderr, /has a hook of yours that makes or removes worktrees/);
  const { hooks } = JSON.parse(await feat.read(LOCAL));
  assert.deepEqual([hooks.WorktreeCreate, hooks.WorktreeRemove, hooks.Stop.length], [own, undefined, 1]);
});

test("in a bare workspace gw's new worktrees get the hooks, and doctor finds one without", async ({ sandbox }) => {
  const { repo } = await project(sandbox, { layout: "workspace" });
  await repo.ok("agent", "install");

  const added = await repo.add("added");
  assert.deepEqual([await added.read(LOCAL), await added.status()], [await repo.read(LOCAL), ""]);
  await repo.worktree("plain");
  assert.match(
    (await repo.gw("doctor")).stdout,
    /hooks are missing: \S*plain\/.claude\S*\n +`gw agent install` writes/,
  );

  await repo.ok("agent", "install", "--remove");
  assert.deepEqual([added.exists(".claude"), (await repo.add("after")).exists(".claude")], [false, false]);
});

test("a checkpoint bears the command that was about to run, also in a worktree that the command names", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const other = await (await repo.worktree("other")).write("draft.txt");
  await feat.write("notes.txt");

  await send(feat.at("src"), "PreToolUse", bash("ls"));
  await send(feat, "PreToolUse", { tool_name: "Read", tool_input: { command: 7 } });
  assert.deepEqual((await listed(repo)).map(({ worktree, label }) => [worktree, label]), [["feat", "ls"]]);

  const accident = "git clean -fd; git worktree remove --force ../other";
  await send(feat, "PreToolUse", bash(accident));
  await sh(feat, accident);
  await send(feat, "PostToolUse", bash(accident));
  await feat.write("notes.txt", "written anew\n");
  await send(feat, "Stop");

  const marked = (await listed(repo)).filter(({ lost }) => lost);
  assert.deepEqual(marked.map(({ label, lost }) => [label, lost.files]), [[accident, ["draft.txt"]], [accident, [
    "notes.txt",
  ]]]);
  await repo.ok("rewind", "other");
  assert.ok(other.exists("draft.txt"));
});

test("the hook never fails or prints, and doctor reports its failures until one succeeds", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  for (const input of ["", "{", "[]", event(sandbox.folder(), "Stop"), event(feat.at("gone"), "Novel")]) {
    const run = await sandbox.run(["gw", "agent", "event"], { input });
    assert.deepEqual([run.code, run.stdout, run.stderr], [0, "", ""]);
  }
  await storeOf(repo).write("objects", "in the way");

  await send(feat, "PreToolUse", bash("ls"));
  await send(feat, "Stop");

  assert.match((await repo.gw("doctor")).expect(1).stdout, /fault: 2 checkpoints of 'feat' failed since .*objects/);
  await Deno.remove(storeOf(repo).at("objects").path);
  await send(feat, "Stop");
  await repo.ok("doctor");
});

test("list shows whether an agent is working or waiting", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const states = async () => Object.values(await repo.listed()).map(({ agent }) => agent);

  for (
    const [tree, name, fields, expected] of [
      [feat, "SessionStart", {}, [null, "waiting"]],
      [feat, "UserPromptSubmit", {}, [null, "working"]],
      [feat, "SessionStart", { source: "compact" }, [null, "working"]],
      [feat, "PermissionRequest", {}, [null, "waiting"]],
      [feat, "PostToolUse", { tool_name: "Edit" }, [null, "working"]],
      [feat, "Notification", { notification_type: "auth_success" }, [null, "working"]],
      [repo, "PreToolUse", { ...bash("ls"), agent_id: "a1" }, ["working", "working"]],
      [repo, "SubagentStop", { agent_id: "a1" }, [null, "working"]],
      [repo, "Stop", {}, ["waiting", null]],
      [repo, "UserPromptSubmit", { session_id: "../two" }, ["waiting", null]],
      [repo, "SessionEnd", {}, ["working", null]],
    ] as const
  ) {
    await send(tree, name, fields);
    assert.deepEqual(await states(), expected, name);
  }
  assert.match((await repo.ok("list")).stdout, /\[main\] \(working\)/);
});

test("the state of an agent that was killed clears by itself", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const script = 'system("gw agent event; :"); sleep 600';
  const { child, finished } = sandbox.spawn(["perl", "-e", script], { input: event(feat, "UserPromptSubmit") });
  await eventually(async () => (await listed(repo)).length === 1, "the hook");
  assert.equal((await repo.listed()).feat.agent, "working");

  child.kill("SIGKILL");
  await finished;

  assert.equal((await repo.listed()).feat.agent, null);
});

test("a glob or a loop over worktrees gets each a checkpoint", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const commands = [
    "rm -rf ../app.worktrees/f*",
    'for w in $(git worktree list); do git worktree remove -f "$w"; done',
  ];
  for (const command of commands) {
    await send(await feat.write("notes.txt", command).then(() => repo), "PreToolUse", bash(command));
  }

  assert.deepEqual((await listed(repo, "feat")).map(({ label }) => label), commands.toReversed());
});

test("install leaves the rest of a file as it is written, and warns if that switches hooks off", async ({ sandbox }) => {
  const { repo } = await project(sandbox);
  const rest = '{\n  "allow": ["a", "b"],\n  "n": 12345678901234567890,\n  "disableAllHooks": true';
  await repo.write(LOCAL, `${rest}\n}\n`);

  assert.match((await repo.ok("agent", "install")).stderr, /sets disableAllHooks/);

  assert.ok((await repo.read(LOCAL)).startsWith(`${rest},\n  "hooks": {\n    "WorktreeCreate": [`));
  await repo.ok("agent", "install", "--remove");
  assert.equal(await repo.read(LOCAL), `${rest}\n}\n`);
});

if (Deno.uid() === 0) {
  test("the hook runs nothing from the config of another user's repository", async ({ sandbox }) => {
    const { repo } = await project(sandbox);
    await repo.git("config", "core.fsmonitor", `touch '${sandbox.path}/ran'; false`);
    await sh(repo, "chown -R 65534 .");

    await send(repo, "PreToolUse", bash("ls"));

    assert.equal(sandbox.folder().exists("ran"), false);
  });
}

test("the hook waits for a message that comes late through a pipe that does not block", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  const script = `use Fcntl; $^F = 9; pipe(R, W); fcntl(R, F_SETFL, O_NONBLOCK);
    if (!fork) { close W; open STDIN, "<&R"; exec "gw", "agent", "event" } sleep 1; print W $ARGV[0]; close W; wait`;

  (await sandbox.run(["perl", "-e", script, event(feat, "Stop")])).expect(0);

  assert.equal((await listed(feat)).length, 1);
});

test("a new worktree's hooks are not written through a link that its branch has", async ({ sandbox }) => {
  const { repo } = await project(sandbox, { layout: "workspace" });
  const outside = await sandbox.folder("outside").write("other");
  await sh(
    repo.colleague,
    `ln -s '${outside.path}' .claude; git add .; git commit -m Link; git push origin HEAD:theirs`,
  );
  await repo.ok("agent", "install");

  assert.match((await repo.ok("add", "theirs")).stderr, /has no hooks for your coding agent: .* is behind a symlink/);

  assert.equal(outside.exists("settings.local.json"), false);
});
