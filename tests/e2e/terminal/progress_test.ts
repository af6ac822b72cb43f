import { assert, eventually, Terminal, test } from "../../support/mod.ts";

const TMUX = { needs: ["tmux"] };

test("progress leaves a password prompt standing, and is gone afterwards", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await sandbox.wrapGit(`case "$*" in fetch*|*" fetch "*) printf 'Password: ' >/dev/tty; read -r word </dev/tty; esac`);
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.start("gw add spike");
  await terminal.waitFor(/^Fetching from origin… Password:$/);
  await terminal.enter("sesame");
  assert.match((await terminal.ended()).text, /^.*Password: sesame\n✓ Created 'spike'/);
});

test("each slow step says what it is doing, and leaves no trace", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("feat")).commit("one");
  await (await repo.commit("two")).push();
  await sandbox.wrapGit(
    `case " $* " in *" $SLOW "*) echo >"$HOME/waiting"; until [ -e "$HOME/go-$SLOW" ]; do sleep 0.05; done; esac`,
  );
  const terminal = await Terminal.open(sandbox, { cwd: repo.place("feat").path });
  const home = sandbox.folder("home");

  const steps = [
    ["clone", `clone ${repo.path} ~/copy`, "Cloning…"],
    ["fetch", "fetch", "Fetching from origin…"],
    ["read-tree", "add one --no-fetch", "Checking out one…"],
    ["push", "add two --no-fetch --push", "Pushing to origin…"],
    ["rebase", "update --rebase --no-fetch", "Updating…"],
    ["commit-tree", "merge --squash --keep", "Merging…"],
  ];
  for (const [call, line, label] of steps) {
    await terminal.start(`SLOW=${call} gw ${line}`);
    await eventually(() => home.exists("waiting"), `git ${call}`);
    await terminal.waitFor(new RegExp(`^${label}$`, "m"));
    await home.write(`go-${call}`);
    const { code, text } = await terminal.ended();
    assert.deepEqual([code, text.includes("…")], [0, false], text);
    await Deno.remove(`${home.path}/waiting`);
  }
});

test("a dumb terminal gets no escape sequence and no line that is drawn again", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.worktree("feat")).write("draft");
  const command = ["env", "PS1=$ ", "TERM=dumb", "sh"];
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, command });
  const home = sandbox.folder("home");
  await terminal.tmux("pipe-pane", `cat >${home.path}/bytes`);

  const lines = [
    "--help",
    "add spike",
    "list",
    "exec true",
    "update --all",
    "rm feat spike",
    "trash",
    "undo",
    "doctor",
  ];
  await terminal.enter(`${lines.map((line) => `gw ${line}`).join("; ")}; echo over $?`);
  await eventually(async () => home.exists("bytes") && /over \d/.test(await home.read("bytes")), "the last command");
  const bytes = await home.read("bytes");
  assert.match(bytes, /Usage:[^]*^Created 'spike'[^]*==> feat[^]*^error: [^]*^Restored 'spike'/m);
  assert.doesNotMatch(bytes.replaceAll("\r\n", ""), /\p{Cc}/u);
});
