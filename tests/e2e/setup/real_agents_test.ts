// The real Claude Code and Codex, against a stand-in model.
import { AGENT_NEEDS, runAgent } from "../../support/agents.ts";
import { assert, LAYOUTS, test } from "../../support/mod.ts";
import { listed, project } from "../checkpoints/support.ts";

const needs = AGENT_NEEDS;
const ACCIDENT = "git reset -q --hard && git clean -fdq";
/** The user would approve the hooks and the project in Codex itself. */
const FLAGS = { claude: [], codex: ["--dangerously-bypass-hook-trust", "--trust"] };

for (const agent of ["claude", "codex"] as const) {
  for (const layout of LAYOUTS) {
    test(`what ${agent} destroys comes back, in every worktree: ${layout}`, { needs }, async ({ sandbox }) => {
      const { repo, feat } = await project(sandbox, { layout });
      await feat.ok("agent", "install", agent);
      const seen = sandbox.folder("seen");

      for (const tree of [repo, await repo.add("later")]) {
        const steps = [
          "echo draft >notes; echo edit >>README.md",
          ACCIDENT,
          `echo on >after; gw list --json >'${seen.path}'`,
        ];
        const run = await runAgent(sandbox, agent, { cwd: tree.path, flags: FLAGS[agent], steps });

        run.expect(0);
        assert.doesNotMatch(run.requests, /gw agent|gw rewind/);
        assert.equal(JSON.parse(await seen.read(".")).find(({ current }) => current).agent, "working");
        assert.deepEqual((await listed(tree, ".")).filter(({ lost }) => lost).map(({ label }) => label), [ACCIDENT]);
        await tree.ok("rewind");
        assert.equal(await tree.status(), " M README.md\n?? after\n?? notes");
      }
      assert.ok(Object.values(await repo.listed()).every(({ agent }) => agent === null));
    });
  }
}

for (const layout of ["clone", "workspace"] as const) {
  test(
    `claude --worktree gets gw's worktree, which comes back when it deletes that: ${layout}`,
    { needs },
    async ({ sandbox }) => {
      const { repo, feat } = await project(sandbox, { layout });
      await repo.ok("agent", "install");
      await feat.write(".claude/settings.json", '{"worktree": {"baseRef": "head"}}');
      const steps = ["echo draft >notes", 'rm -rf "$PWD"'];

      await runAgent(sandbox, "claude", { cwd: feat.path, flags: ["--worktree", "login"], steps });

      assert.equal(repo.place("login").exists("notes"), false);
      await repo.ok("rewind", "login");
      assert.deepEqual([await repo.place("login").read("notes"), await repo.place("login").head()], [
        "draft\n",
        await feat.head(),
      ]);
    },
  );
}

test("claude --worktree '#7' gets the pull request", { needs }, async ({ sandbox }) => {
  const { repo } = await project(sandbox);
  await repo.upstreamCommit("theirs.txt", undefined, "theirs");
  await repo.colleague.git("push", "-q", "origin", "theirs:refs/pull/7/head");
  await repo.ok("agent", "install", "--user");

  (await runAgent(sandbox, "claude", { cwd: repo.path, flags: ["--worktree", "#7"], steps: ["cp theirs.txt copy"] }))
    .expect(0);

  assert.equal(await repo.place("pr-7").read("copy"), "theirs.txt\n");
});

test(
  "of Claude Code's subagents, only one that has changed something leaves a branch",
  { needs },
  async ({ sandbox }) => {
    const { repo } = await project(sandbox);
    await repo.ok("agent", "install");
    const subagent = (command: string) => ({
      tool: "Agent",
      input: { description: "Help", prompt: `Run ${command}`, isolation: "worktree", run_in_background: false },
      steps: [command],
    });

    (await runAgent(sandbox, "claude", { cwd: repo.path, steps: [subagent("ls"), subagent("touch work")] })).expect(0);

    const [branch, ...others] = await repo.branches();
    assert.deepEqual([repo.place(branch).exists("work"), others], [true, ["feat", "main"]]);
  },
);

test("a gw that is missing does not disturb the agent", { needs }, async ({ sandbox }) => {
  const { repo } = await project(sandbox);
  await repo.ok("agent", "install");
  await sandbox.program("gw", "echo Broken-gw; echo Broken-gw >&2; exit 2");

  const run = await runAgent(sandbox, "claude", { cwd: repo.path, steps: ["touch ran"] });

  assert.deepEqual([run.code, repo.exists("ran")], [0, true]);
  assert.doesNotMatch(run.requests + run.stdout + run.stderr, /Broken-gw/);
});

test("the hooks outlive a git clean that deletes their file", { needs }, async ({ sandbox }) => {
  const { repo } = await project(sandbox);
  await repo.ok("agent", "install");

  (await runAgent(sandbox, "claude", { cwd: repo.path, steps: ["git clean -fdx"] })).expect(0);
  (await runAgent(sandbox, "claude", { cwd: repo.path, steps: ["echo draft >notes", "git clean -fd"] })).expect(0);

  await repo.ok("rewind");
  assert.equal(await repo.read("notes"), "draft\n");
});
