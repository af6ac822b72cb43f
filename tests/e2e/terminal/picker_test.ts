import { assert, type Sandbox, Terminal, test } from "../../support/mod.ts";
import { BUILDS, SHELLS, ShellUser } from "../../support/shells.ts";

const TMUX = { needs: ["tmux"] };

async function project(sandbox: Sandbox) {
  const repo = await sandbox.clone();
  await (await (await repo.worktree("feat/auth")).commit("login.js")).write("draft.txt");
  await repo.worktree("feat/search");
  await repo.worktree("日本語");
  return repo;
}

test("the picker shows states and a preview, follows the keys, and works inside $(…)", TMUX, async ({ sandbox }) => {
  const repo = await project(sandbox);
  await repo.place("feat/auth").git("commit", "--allow-empty", "-m", "Sneak \x1b[2J in");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 80, rows: 20 });

  await terminal.start(`picked=$(gw find) && echo "picked $picked"`);
  await terminal.waitFor(/❯ app \[main\][^]*feat\/auth +dirty +↑2 +now/);
  await terminal.press("Down");
  await terminal.waitFor(/❯ feat\/auth[^]*\? draft.txt\n\n +\w{7} Sneak \\x1b\[2J in\n +\w{7} Change login.js/);
  for (const [key, reached] of [["Tab", "feat/search"], ["C-n", "日本語"], ["Down", "app"], ["BTab", "日本語"]]) {
    await terminal.press(key);
    await terminal.waitFor(new RegExp(`Go to: +4/4[^]*❯ ${reached}`));
  }

  await terminal.type("zzz");
  await terminal.press("Enter", "z");
  await terminal.waitFor(/Go to: zzzz +0\/4[^]*No worktree matches/);
  await terminal.press("C-u", "Up");
  await terminal.type("本");
  await terminal.waitFor(/Go to: 本 +1\/4\n❯ 日本語/);
  await terminal.press("BSpace", "C-z", "f", "c", "h", "Left", "Left", "s");
  await terminal.waitFor(/Go to: fsch +1\/4\n❯ feat\/search/);

  await terminal.resize(30, 6);
  await terminal.waitFor(/^Go to: fsch.*\n❯ feat.*rch +new.*\n\n\n─{11} status diff log ──\n↑↓ move.*…$/);
  await terminal.resize(100, 20);
  await terminal.waitFor(/\n─{81} status diff log ──\n.*feat\/search\n +\w{7} Start/);
  await terminal.press("Enter");
  assert.deepEqual(await terminal.ended(), { code: 0, text: `picked ${repo.place("feat/search").path}` });
});

test("every way out of the picker leaves the terminal as it was", TMUX, async ({ sandbox }) => {
  const repo = await project(sandbox);
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });
  const modes = await terminal.modes();
  const terminate = async () => Deno.kill(Number(await sandbox.folder().read("pid")), "SIGTERM");
  const cancelled = "before\nCancelled. Nothing was changed.";
  const ways = [
    [() => terminal.press("Escape"), { code: 1, text: cancelled }],
    [() => terminal.press("C-d"), { code: 1, text: cancelled }],
    [() => terminal.press("a", "C-c"), { code: 130, text: "before" }],
    [terminate, { code: 130, text: "before" }],
  ] as const;

  for (const [leave, expected] of ways) {
    await terminal.start(`echo before; sh -c 'echo $$ >../pid; exec gw'`);
    await terminal.waitFor(/❯ app/);
    await leave();
    assert.deepEqual(await terminal.ended(), expected);
    assert.equal(await terminal.modes(), modes);
  }
});

test("the picker scrolls, holds only the matches of a tie, and takes keys typed ahead", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (let number = 1; number <= 9; number++) await repo.worktree(`task-${number}`);
  await repo.gitDir.write("worktrees/task-9/index", "corrupt");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, rows: 12 });

  await terminal.start("gw task");
  assert.doesNotMatch(await terminal.waitFor(/9\/9\n❯ task-1/), /app \[|task-9/);
  await terminal.press("Up");
  assert.doesNotMatch(await terminal.waitFor(/❯ task-9 .*broken[^]*cannot read/), /task-1/);
  await terminal.press("Up", "Enter");
  assert.match((await terminal.ended()).text, /^\S+\/task-8$/m);

  await terminal.start("echo ready; until [ -e ../go ]; do sleep 0.1; done; gw cd");
  await terminal.waitFor(/^ready$/);
  await terminal.enter("t7");
  await terminal.waitFor(/t7/);
  await sandbox.folder().write("go");
  assert.match((await terminal.ended()).text, /^\S+\/task-7$/m);
});

for (const shell of SHELLS) {
  test(
    `${shell}: picking moves the shell, and backing out does not`,
    { needs: [BUILDS[shell], "tmux"] },
    async ({ sandbox }) => {
      const repo = await sandbox.clone();
      const auth = await repo.worktree("auth");
      const user = await ShellUser.install(sandbox, shell);
      const terminal = await user.terminal(repo);

      for (const [key, folder] of [["Escape", repo.path], ["Enter", auth.path]]) {
        await terminal.enter(`clear; ${user.say("gw", "gw", "try { gw }")}; ${user.pwd}`);
        await terminal.waitFor(/❯ app/);
        await terminal.press("Down", key);
        await terminal.waitFor(new RegExp(`^${folder}\\n\\$$`, "m"));
      }
    },
  );
}
