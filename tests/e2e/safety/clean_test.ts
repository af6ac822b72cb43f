import { assert, Terminal, test } from "../../support/mod.ts";
import { pins, records, trashIds } from "./support.ts";

test("clean takes what is saved, gives a reason for the rest, and one undo reverses it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const here = await repo.worktree("here");
  await repo.worktree("fresh");
  await (await (await repo.worktree("pushed")).commit("a.txt")).push();
  await (await repo.worktree("dirty")).write("idea.txt");
  await (await repo.worktree("spike")).commit("b.txt");
  await Deno.remove((await repo.worktree("lost")).path, { recursive: true });
  const [all, branches] = [records(repo), await repo.branches()];

  const plan = (await here.ok("clean", "--dry-run")).stdout;
  assert.match(plan, /Would remove 2 worktrees:\n +fresh +used .*\n +pushed +used .*\nSkipping 5:/);
  for (
    const line of [/here +it is the current/, /dirty +dirty/, /spike +1 unpushed commit/, /lost +its folder is gone/]
  ) {
    assert.match(plan, line);
  }
  assert.match(await here.refused("clean", "--force"), /--yes/);
  assert.deepEqual(records(repo), all);

  await here.ok("clean", "--yes");
  assert.deepEqual(records(repo), ["dirty", "here", "lost", "spike"]);
  await here.ok("clean", "-fy");
  assert.deepEqual([records(repo), await repo.branches()], [["here", "lost"], branches]);
  await here.ok("undo");
  assert.deepEqual(records(repo), ["dirty", "here", "lost", "spike"]);
});

test("clean spares what was used lately when it is given an age", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const days of [0, 5, 20]) {
    const env = { GIT_COMMITTER_DATE: `${Math.floor(Date.now() / 1000) - days * 86_400} +0000` };
    await sandbox.run(["git", "worktree", "add", repo.place(`day${days}`).path], { cwd: repo.path, env });
  }

  (await repo.gw("clean", "--older-than", "soon")).expect(2);
  assert.match((await repo.ok("clean", "--use-autoclean-threshold", "-y", "--purge")).stderr, /day5 .*last 7 days/);
  assert.deepEqual([records(repo), trashIds(repo), await pins(repo)], [["day0", "day5"], [], ""]);
  await repo.ok("clean", "--older-than", "3", "-y");
  assert.deepEqual(records(repo), ["day0"]);
});

test("auto-clean takes old worktrees after an add, once a day", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ autoClean: true, cleanThreshold: 0 });
  await repo.worktree("old");
  await (await repo.worktree("dirty")).write("idea.txt");

  assert.match((await repo.ok("add", "first")).stderr, /old/);
  await repo.add("second");

  assert.deepEqual(records(repo), ["dirty", "first", "second"]);
  assert.equal((await repo.ok("undo")).text, repo.place("old").path);
});

test("clean asks, and checks again after the question", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [typedOn] = [await repo.worktree("a"), await repo.worktree("b"), await repo.worktree("c")];
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });
  const answer = async (command: string, question: RegExp, reply: () => Promise<unknown>) => {
    await terminal.enter(`clear; ${command}; echo status $?`);
    await terminal.waitFor(question);
    await reply();
  };

  await answer("gw clean", /Remove 3 worktrees\? \[y\/N\]/, () => terminal.enter("n"));
  await terminal.waitFor(/Cancelled.*status 1/s);
  await answer("gw clean -i", /Which worktrees.*c +used/s, () => terminal.press("Down", "Space", "Enter"));
  await terminal.waitFor(/Remove 2 worktrees\? \[y\/N\]/);
  await typedOn.write("late.txt");
  await terminal.enter("y");
  await terminal.waitFor(/late\.txt.*status 1/s);
  assert.deepEqual(records(repo), ["a", "b"]);
});
