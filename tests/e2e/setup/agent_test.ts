import { assert, LAYOUTS, PROJECT, type Sandbox, test } from "../../support/mod.ts";
import { runTranscript } from "../../support/transcript.ts";

const PAGE = `${PROJECT}/docs/agents.md`;

/** Does what Claude Code does: runs the hook's command in a shell, with a message on stdin. */
async function send(sandbox: Sandbox, event: "WorktreeCreate" | "WorktreeRemove", fields: object, cwd = sandbox.path) {
  const command = event === "WorktreeCreate" ? "gw agent create" : "gw agent remove";
  const common = { session_id: "abc123", transcript_path: "/nowhere/a.jsonl", cwd, hook_event_name: event };
  return await sandbox.run(["sh", "-c", command], { input: JSON.stringify({ ...common, ...fields }) });
}

for (const layout of LAYOUTS) {
  test(`an agent's worktree is set up like any other, and its work survives the removal: ${layout}`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout });
    await repo.write(".env");
    const hooks = { checkout: { post: "echo chatter; cat; touch ready" } };
    await repo.configure({ autoCopyFiles: [".env"], deleteBranchOnRemove: true, hooks });
    const tree = repo.place("bold-oak");

    const created = await send(sandbox, "WorktreeCreate", { name: "bold-oak", novel: { field: 1 } }, repo.path);
    assert.equal(created.expect(0).stdout, `${tree.path}\n`);
    assert.deepEqual([await tree.branch(), tree.exists(".env"), tree.exists("ready")], ["bold-oak", true, true]);
    assert.equal((await send(sandbox, "WorktreeCreate", { name: "bold-oak" }, tree.path)).stdout, created.stdout);

    await (await tree.commit("done.txt")).write("README.md", "half done\n");
    const [head, status] = [await tree.head(), await tree.status()];
    assert.equal((await send(sandbox, "WorktreeRemove", { worktree_path: `${tree.path}/` })).expect(0).stdout, "");
    assert.deepEqual([tree.exists(), await repo.git("rev-parse", "bold-oak")], [false, head]);
    (await send(sandbox, "WorktreeRemove", { worktree_path: tree.path }, tree.path)).expect(0);

    await repo.ok("undo");
    assert.deepEqual([await tree.status(), await tree.read("README.md")], [status, "half done\n"]);
  });
}

test("agent create skips a hook that is not approved, and prints no path when it fails", async ({ sandbox }) => {
  const files = { ".gw/config.json": JSON.stringify({ hooks: { checkout: { post: "touch ran" } } }) };
  const repo = await sandbox.clone({ files });

  const run = (await send(sandbox, "WorktreeCreate", { name: "x$(id)" }, repo.path)).expect(0);
  assert.deepEqual([run.text, repo.place("x$(id)").exists("ran")], [repo.place("x$(id)").path, false]);
  assert.match(run.stderr, /not approved/);

  for (const [name, cwd] of [["--force", repo.path], ["../out", repo.path], ["a", sandbox.path], ["a", "/no/such"]]) {
    assert.equal((await send(sandbox, "WorktreeCreate", { name }, cwd)).expect(1).stdout, "");
  }
  assert.deepEqual(await repo.branches(), ["main", "x$(id)"]);
});

test("agent remove refuses what is protected or is no worktree, and touches none of it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ protectedBranches: ["release/*"] });
  const [release, locked, feat] = [await repo.add("release/1"), await repo.add("locked"), await repo.add("feat")];
  await repo.ok("lock", "locked");
  await feat.write("src/a.txt");
  await sandbox.folder("plain").write("file");

  for (
    const [path, why] of [
      [repo.path, /main worktree/],
      [release.path, /protected/],
      [locked.path, /locked/],
      [`${feat.path}/src`, /is not a worktree/],
      [`${feat.path}/src/a.txt`, /is not a worktree/],
      [`${sandbox.path}/plain`, /not in a git repository/],
    ] as const
  ) {
    assert.match((await send(sandbox, "WorktreeRemove", { worktree_path: path }, repo.path)).expect(1).stderr, why);
    assert.ok(sandbox.folder(path).exists());
  }
  for (const gone of ["feat", `${feat.path}/gone`, "/no/such/folder"]) {
    (await send(sandbox, "WorktreeRemove", { worktree_path: gone }, repo.path)).expect(0);
  }
  assert.ok(feat.exists("src/a.txt"));
});

test("agent remove clears the record of a deleted folder, and takes a damaged worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const deleted = await repo.add("deleted", "--path", `${sandbox.path}/elsewhere/deleted`);
  await Deno.remove(deleted.path, { recursive: true });
  const damaged = await (await repo.add("damaged")).write("work.txt");
  await repo.gitDir.write("worktrees/damaged/index", "rubbish");

  (await send(sandbox, "WorktreeRemove", { worktree_path: deleted.path }, repo.path)).expect(0);
  const twice = [1, 2].map(() => send(sandbox, "WorktreeRemove", { worktree_path: damaged.path }));
  for (const run of await Promise.all(twice)) run.expect(0);

  assert.deepEqual(Object.keys(await repo.listed()), ["app"]);
  await repo.ok("undo", "damaged");
  assert.ok(damaged.exists("work.txt"));
});

test("an agent's end takes away only what was made for it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const visit = async (name: string, session_id = "abc123") => {
    const worktree_path = (await send(sandbox, "WorktreeCreate", { name, session_id }, repo.path)).expect(0).text;
    return (await send(sandbox, "WorktreeRemove", { worktree_path, session_id })).expect(0).stderr;
  };
  const mine = await (await repo.add("mine")).write("draft.txt");
  await repo.git("branch", "planned");
  await repo.upstreamCommit("theirs.txt", undefined, "theirs");
  (await send(sandbox, "WorktreeCreate", { name: "kept" }, repo.path)).expect(0);

  assert.match(await visit("mine"), /'mine' stays: it was there before the agent/);
  assert.match(await visit("main"), /'app' stays/);
  assert.match(await visit("kept", "another"), /'kept' stays/);
  assert.match(await visit("planned"), /Removed 'planned'\.\n/);
  for (const name of ["theirs", "agent-a1"]) assert.match(await visit(name), /Removed '.*' and its branch/);

  assert.deepEqual([mine.exists("draft.txt"), await repo.branches()], [true, ["kept", "main", "mine", "planned"]]);
  await repo.ok("undo");
  assert.equal(await repo.place("agent-a1").branch(), "agent-a1");
});

test("pr-7 is pull request 7, and never the default branch in its place", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("theirs.txt", undefined, "theirs");
  await repo.colleague.git("push", "-q", "origin", "theirs:refs/pull/7/head");
  await repo.git("branch", "pr-9");
  const create = (name: string) => send(sandbox, "WorktreeCreate", { name }, repo.path);

  assert.equal((await create("pr-7")).expect(0).stdout, `${repo.place("pr-7").path}\n`);
  assert.ok(repo.place("pr-7").exists("theirs.txt"));
  assert.match((await create("pr-8")).expect(1).stderr, /no pull or merge request 8/);
  assert.equal((await create("pr-9")).expect(0).text, repo.place("pr-9").path);
});

test("worktree.baseRef decides where an agent's branch starts, and the nearest file wins", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("one.txt");
  const setting = (baseRef: string) => JSON.stringify({ worktree: { baseRef } });
  const startsAtFeat = async (name: string) => {
    (await send(sandbox, "WorktreeCreate", { name }, feat.path)).expect(0);
    return repo.place(name).exists("one.txt");
  };

  assert.equal(await startsAtFeat("agent-a0"), false);
  await sandbox.folder("home").write(".claude/settings.json", setting("head"));
  assert.equal(await startsAtFeat("agent-a1"), true);
  await feat.write(".claude/settings.json", setting("fresh"));
  assert.equal(await startsAtFeat("agent-a2"), false);
  await repo.write(".claude/settings.local.json", setting("head"));
  assert.equal(await startsAtFeat("agent-a3"), true);
});

test("a message that will not do gets an error that names its fault", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (
    const [command, input, fault] of [
      ["create", "", /no message/],
      ["create", '{"name": "a"', /not valid JSON/],
      ["create", '{"name": "a"}{"name": "b"}', /not valid JSON/],
      ["create", '["a"]', /not a JSON object/],
      ["create", "{}", /has no 'name'/],
      ["create", '{"name": "a", "cwd": 7}', /'cwd' .* must be a text/],
      ["create", `{"name": "${"a".repeat(4097)}"}`, /'name' .* longer than 4,096 characters/],
      ["create", `{"name": ${"[".repeat(100_000)}${"]".repeat(100_000)}}`, /'name' .* must be a text/],
      ["remove", "null", /not a JSON object/],
      ["remove", '{"worktree_path": ""}', /'worktree_path' .* must be a text/],
      ["remove", '{"worktree_path": "a\\u0000"}', /'worktree_path' .* must be a text/],
    ] as const
  ) {
    const run = (await sandbox.run(["gw", "agent", command], { cwd: repo.path, input })).expect(2);
    assert.match(run.stderr, fault);
    assert.equal(run.stdout, "");
  }
  assert.deepEqual(await repo.branches(), ["main"]);
});

test("a message of 16 MB is read, and an input without end is refused", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const input = '{"name": "large"}'.padEnd(16 * 1024 * 1024);
  (await sandbox.run(["gw", "agent", "create"], { cwd: repo.path, input })).expect(0);

  for (const command of ["agent create", "agent remove", "hook runner"]) {
    const run = (await sandbox.run(["sh", "-c", `yes | gw ${command}`], { cwd: repo.path })).expect(2);
    assert.match(run.stderr, /Standard input is larger than 16 MB[^]*Send one JSON object/);
  }
  assert.deepEqual(await repo.branches(), ["large", "main"]);
});

test("the worked example in docs/agents.md runs, and prints what it shows", async ({ sandbox }) => {
  await runTranscript(await sandbox.clone({ name: "home/app" }), PAGE);
});
