import { widthOf } from "../../../src/ui/width.ts";
import { assert, Terminal, test } from "../../support/mod.ts";

const TMUX = { needs: ["tmux"] };
const LONG = "feature/TICKET-12345-a-very-long-branch-name-that-goes-on-until-the-end";

test("the table fits 40, 80 and 200 columns, with wide, long and hostile names", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree(LONG)).write("draft");
  await (await repo.worktree("機能/日本語のとても長いブランチの名前です")).write("draft");
  await repo.git("worktree", "add", "-q", "-b", "odd", repo.place("a\x1b[2J\nb").path);
  await (await (await (await repo.worktree("base")).commit("one")).push()).commit("two");
  await repo.add("above", "--from", "base", "--no-fetch");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  for (const columns of [40, 80, 200]) {
    await terminal.resize(columns, 30);
    const { code, text } = await terminal.run("gw list");
    const [titles, ...rows] = text.split("\n");
    assert.equal(code, 0);
    assert.equal(rows.length, 6, text);
    assert.match(text, /^\* app \[main\]/m);
    assert.match(text, /^ {2}a\\x1b\[2J\\nb/m);
    assert.match(text, /^ {2}base .*↑1 +now.*\n {2}└ above/m);
    assert.match(text, /^ {2}featur.*-end +dirty/m);
    const starts = rows.filter((row) => row.includes("dirty")).map((row) => widthOf(row.split("dirty")[0]));
    assert.deepEqual(starts, [titles.indexOf("STATE"), titles.indexOf("STATE")]);
    assert.equal(text.includes(LONG) && text.includes(repo.place("base").path), columns === 200, text);
  }
});

test("names show before states, and a table taller than the screen is printed once", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const names = Array.from({ length: 11 }, (_, index) => `task-${index + 1}`);
  for (const name of names) await repo.worktree(name);
  await sandbox.wrapGit(
    `case "$PWD $*" in *task-2\\ *status*) until [ -e "$HOME/go" ]; do sleep 0.1; done; esac`,
  );
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, rows: 9 });
  const modes = await terminal.modes();

  await terminal.start("gw list");
  await terminal.waitFor(/task-1 +new.*\n +task-2 +… [^]*… and 6 more/);
  await terminal.press("C-c");
  await terminal.waitFor(/\$$/);
  assert.doesNotMatch(await terminal.screen(), /task/);
  assert.equal(await terminal.modes(), modes);

  await terminal.start("gw list");
  await terminal.waitFor(/task-2 +… /);
  await terminal.tmux("clear-history");
  await sandbox.folder("home").write("go");
  assert.equal((await terminal.ended()).code, 0);
  const all = await terminal.screen("-S", "-");
  assert.deepEqual(all.match(/(?<=^ {2})(NAME|task-\d+(?= +new)|…)/gm), ["NAME", ...names]);
});

test("colour goes with NO_COLOR and --no-color, and a dumb terminal gets plain lines", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const spike = await (await repo.worktree("spike")).write("draft");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  for (const line of ["gw list", "NO_COLOR=1 gw list", "gw list --no-color"]) {
    assert.match((await terminal.run(line)).text, /NAME[^]*spike +dirty/);
    assert.equal((await terminal.screen("-e")).includes("\x1b"), line === "gw list", line);
  }
  const { text } = await terminal.run("TERM=dumb gw list");
  assert.match(text, new RegExp(`^${spike.path} +\\w{7} \\[spike\\] \\(dirty, new\\)$`, "m"));
  assert.equal((await terminal.run("gw list --gone")).text, "No worktree matches.");
});
