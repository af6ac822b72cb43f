import { FORGES, ForgeServer } from "../../support/forge/server.ts";
import { assert, Terminal, test } from "../../support/mod.ts";

const TMUX = { needs: ["tmux"] };

test("the picker makes a worktree for a branch, or for the typed name", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tip = await repo.upstreamCommit("notes", "theirs\n", "release");
  await repo.git("fetch", "-q");
  await repo.git("branch", "idea");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 60 });

  await terminal.start("gw");
  await terminal.waitFor(
    /\+ idea +branch\n\+ release +branch on origin[^]*ctrl-o create · ctrl-x remove · ctrl-t preview$/,
  );
  await terminal.press("r", "e", "l", "C-t", "C-x");
  await terminal.waitFor(/❯ release[^]*\+theirs[^]*Only a worktree can be removed/);
  await terminal.press("Enter");
  assert.equal((await terminal.ended()).code, 0);
  assert.equal(await repo.place("release").head(), tip);

  await terminal.start(`picked=$(gw cd) && echo "picked \${picked#${sandbox.path}}"`);
  await terminal.waitFor(/❯ app/);
  await terminal.press("C-o");
  await terminal.waitFor(/Type the new branch's name first/);
  await terminal.press("r", "Space", "l", "C-o");
  await terminal.waitFor(/it has a space/);
  await terminal.press("BSpace", "BSpace", "e", "l", "C-o");
  assert.match((await terminal.ended()).text, /Created 'rel'[^]*\npicked \/app.worktrees\/rel$/);
  assert.equal(await repo.place("rel").branch(), "rel");
});

test("the picker removes under the usual rules, and stays open", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [busy, done] = [await (await repo.worktree("busy")).write("draft"), await repo.worktree("done")];
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 160 });
  const modes = await terminal.modes();

  await terminal.start("gw");
  await terminal.waitFor(/❯ app/);
  await terminal.press("Down", "C-x");
  await terminal.waitFor(/❯ busy[^]*Cannot remove 'busy'.*draft/);
  await terminal.press("d", "o", "C-x");
  await terminal.waitFor(/Go to: do +1\/3\n❯ done +branch[^]*Removed 'done'/);
  await terminal.press("Escape");
  assert.doesNotMatch((await terminal.ended()).text, /Nothing was changed/);
  assert.deepEqual([busy.exists("draft"), done.exists()], [true, false]);
  assert.equal(await terminal.modes(), modes);
  await repo.ok("undo");
  assert.ok(done.exists());

  await terminal.start(`gw -C ${done.path}`);
  await terminal.waitFor(/❯ app/);
  await terminal.press("Up", "C-x");
  const { code, text } = await terminal.ended();
  assert.deepEqual([code, text.includes(`\n${repo.path}\n`), done.exists()], [0, true, false]);
});

test("the preview turns between status, diff and log, and typing does not wait for it", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await (await repo.worktree("feat")).commit("one", "committed\n")).write("two", "\x1b[2Juntracked\n");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 160, rows: 20 });
  await sandbox.wrapGit(`case "$*" in *status*) until [ -e "$HOME/go" ]; do sleep 0.1; done; esac`);

  await terminal.start("gw");
  await terminal.waitFor(/❯ app/);
  await terminal.type("fe");
  await terminal.waitFor(/1\/2\n❯ feat +…/);
  await sandbox.folder("home").write("go");
  await terminal.waitFor(/\? two/);
  await terminal.press("C-t");
  await terminal.waitFor(/2 files changed[^]*\+committed/);
  await terminal.press("PageDown", "PageDown");
  await terminal.waitFor(/\+\\x1b\[2Juntracked/);
  await terminal.press("C-t");
  await terminal.waitFor(/\w{7} +now Change one +Test\n.*Start/);
  await terminal.press("C-t");
  await terminal.waitFor(/\? two/);
  await terminal.press("Escape");
  await terminal.ended();
  assert.deepEqual(sandbox.temporaryFiles(), []);
});

test(
  "open pull requests join the picker when they come",
  { needs: [...FORGES.github.needs, "tmux"] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await (await (await repo.worktree("mine")).commit("mine")).push();
    const tip = await repo.upstreamCommit("theirs", "theirs\n", "faster");
    await repo.colleague.git("push", "-q", "origin", "HEAD:refs/pull/8/head");
    const forge = await ForgeServer.start(repo);
    forge.add({ number: 7, branch: "mine", checks: "failing" });
    forge.add({ number: 8, branch: "faster", title: "Speed\x1b[2J it up" });
    forge.fault = "silent";
    const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 60 });

    await terminal.start("gw");
    await terminal.waitFor(/❯ app/);
    await terminal.press("Down");
    await terminal.waitFor(/2\/2\n.*\n❯ mine/);
    forge.release();
    await terminal.waitFor(/3\/3\n.*\n❯ mine +#7 failing.*\n\+ #8 +Speed.*\[2J it up/);
    await terminal.enter("speed");
    assert.equal((await terminal.ended()).code, 0);
    assert.equal(await repo.place("pr-8").head(), tip);
  },
);
