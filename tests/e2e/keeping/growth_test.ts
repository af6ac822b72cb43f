import { assert, type Sandbox, test } from "../../support/mod.ts";

/** How often gw itself names a file of the repository in a system call, for each command, with `size` worktrees. */
async function fileCalls(sandbox: Sandbox, size: number) {
  const repo = await sandbox.clone({ name: `app${size}` });
  for (let n = 0; n < size; n++) await repo.worktree(`w${n}`);
  const counts: Record<string, number> = {};
  const steps = [["clean --yes", 0], ["undo --last", size], ["clean --yes", 0], ["undo", size]] as const;
  for (const [line, left] of steps) {
    const strace = ["strace", "-o", sandbox.folder("calls").path, "-e", "trace=%file"];
    (await sandbox.run([...strace, "gw", ...line.split(" ")], { cwd: repo.path })).expect(0);
    const calls = (await sandbox.folder().read("calls")).split("\n");
    counts[line] ??= calls.filter((call) => call.includes(repo.path)).length;
    assert.equal((await repo.git("worktree", "list")).split("\n").length, 1 + left);
    await sandbox.settle();
  }
  return counts;
}

test("clean and its undos grow in line with the number of worktrees", { needs: ["strace"] }, async ({ sandbox }) => {
  const [few, many] = [await fileCalls(sandbox, 6), await fileCalls(sandbox, 24)];

  // Four times the worktrees take four times the calls at most, and a tenth is allowed for chance.
  const steep = Object.keys(few).filter((line) => !(many[line] < few[line] * 4.4));
  assert.deepEqual(steep.map((line) => `gw ${line}: ${few[line]} calls, then ${many[line]}`), []);
});
