// Catches a slowdown without a clock. A count may only be raised with the benchmark in hand.
import { assert, LAYOUTS, test } from "../support/mod.ts";

const isNetwork = (call: string) => /^(fetch|ls-remote|push|remote) /.test(call);

test("cd, root and completing a worktree start no git, in any layout", async ({ sandbox }) => {
  for (const layout of LAYOUTS) {
    const repo = await sandbox.clone({ layout, name: layout });
    const auth = await repo.worktree("feat/auth");
    for (const args of [["cd", "aut"], ["root"], ["__complete", "bash", "gw cd fe", "fe"]]) {
      let answer = "";
      assert.deepEqual(await sandbox.gitCalls(async () => answer = (await repo.ok(...args)).text), []);
      assert.ok(answer.includes({ cd: auth.path, root: repo.root.path, __complete: "feat/auth" }[args[0]]!), answer);
    }
  }
});

test("list and clean make one call a worktree and a few more, once verdicts are cached", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  const callsOf = async (...args: string[]) => {
    await repo.ok(...args);
    return (await sandbox.gitCalls(() => repo.ok(...args))).length;
  };

  for (const round of [1, 2]) {
    await (await repo.worktree(`dirty${round}`)).write("draft.txt");
    await (await repo.worktree(`unpushed${round}`)).commit("idea.txt");
    await (await (await repo.worktree(`squashed${round}`)).commit(`done${round}.txt`)).push();
    await repo.land(`squashed${round}`, "squash");
    await repo.add(`new${round}`);

    const linked = 4 * round;
    assert.deepEqual(
      { list: await callsOf("list"), fast: await callsOf("list", "--fast"), clean: await callsOf("clean", "-n") },
      { list: linked + 1 + 4, fast: 4, clean: linked - round + 4 },
    );
  }
});

test("add and update connect once, remove never, and none makes more calls with more worktrees", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  const measure = async (action: () => Promise<unknown>) => {
    const calls = await sandbox.gitCalls(action);
    return { calls: calls.length, connections: calls.filter(isNetwork).length };
  };

  for (const name of ["first", "second"]) {
    assert.deepEqual(await measure(() => repo.add(name)), { calls: 11, connections: 1 });
    assert.deepEqual(await measure(() => repo.place(name).ok("update")), { calls: 8, connections: 1 });
    assert.deepEqual(await measure(() => repo.ok("remove", name)), { calls: 8, connections: 0 });
    for (const other of ["a", "b", "c"]) await repo.worktree(`${name}-${other}`);
  }
});

test("a shortcut answers as the command graph does", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("feat/auth")).write("draft.txt");
  await repo.worktree("done");
  await repo.ok("checkpoint");
  const lines = ["cd aut", "go nope", "root", "add done", "add a..b", "list", "ls --fast", "remove", "rm feat/auth"];

  for (
    const args of [
      ...lines,
      "clean --dry-run",
      "add done --no-fetch --no-cd",
      "update --rebase --no-fetch",
      "rm app -f -d",
      "checkpoint",
    ].map((line) => line.split(" "))
  ) {
    const outcome = async (...flags: string[]) => {
      const { code, stdout, stderr } = await repo.gw(...args, ...flags);
      return { args, code, stdout, stderr };
    };
    assert.deepEqual(await outcome(), await outcome("--no-color"));
  }
});
