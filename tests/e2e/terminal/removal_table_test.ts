import { assert, Terminal, test } from "../../support/mod.ts";

test("clean and prune show the table of list, and break no word", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await (await repo.worktree("feature/a-long-name-that-has-landed")).commit("done")).push();
  await repo.land("feature/a-long-name-that-has-landed", "squash");
  await (await repo.worktree("spike")).commit("idea");
  await (await repo.worktree("sketch")).write("draft");
  await repo.git(
    "worktree",
    "lock",
    "--reason",
    "it lies on a disk that is elsewhere",
    (await repo.worktree("usb")).path,
  );
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 160 });

  const { text } = await terminal.run("gw clean -n");
  assert.match(text, /^Would remove 1 worktree:\n {2}NAME +STATE +SYNC +AGE\n.*landed +merged, gone +now\nSkipping 4:/);
  assert.match(
    text,
    /^ {2}sketch +dirty, new +now\n {2}spike +↑1 +now\n {2}usb +it is locked \(it lies on a disk that is elsewhere\)$/m,
  );
  assert.match((await terminal.run("gw prune --merged -n")).text, /landed +merged, gone +now +with its branch$/);

  await terminal.resize(60, 30);
  const narrow = (await terminal.run("gw clean -n")).text;
  assert.equal((await terminal.screen("-J")).replace(/ +$/gm, ""), await terminal.screen());
  assert.match(narrow, /^ {2}usb\n {4}it is locked \(it lies on a disk that is elsewhere\)$/m);
});
