import { widthOf } from "../../../src/ui/width.ts";
import { FORGES, ForgeServer } from "../../support/forge/server.ts";
import { assert, eventually, type Sandbox, Terminal, test } from "../../support/mod.ts";

const TMUX = { needs: ["tmux"] };
const GITHUB = { needs: [...FORGES.github.needs, "tmux"] };

/** `clash` conflicts with what the remote's main has gained since. */
async function project(sandbox: Sandbox) {
  const repo = await sandbox.clone({ files: { "README.md": "hello\n", ".gitignore": "build/\n" } });
  await repo.add("aside");
  await (await (await (await repo.add("auth")).commit("login.js", "1\n2\n")).push()).write("draft");
  await (await repo.add("clash")).commit("README.md", "mine\n");
  await (await repo.add("stacked", "--from", "auth")).commit("more.js");
  await repo.upstreamCommit("README.md", "theirs\n");
  await repo.git("fetch", "-q");
  return repo;
}

test("list --full compares each worktree with its own base, for a script too", FORGES.github, async ({ sandbox }) => {
  const repo = await project(sandbox);
  await repo.place("aside").write("README.md", "not committed\n");
  await repo.worktree("lost");
  await repo.gitDir.write("worktrees/lost/index", "corrupt");
  const forge = await ForgeServer.start(repo);
  forge.add({ number: 7, branch: "auth", checks: "failing", review: "approved", state: "draft" });
  const objects = await repo.git("count-objects");

  const rows = (await repo.ok("list", "--full", "--json")).json;
  const facts = ["name", "baseAhead", "baseBehind", "added", "deleted", "conflictsWithBase"];
  assert.deepEqual(rows.map((row: Record<string, unknown>) => facts.map((fact) => row[fact])), [
    ["app", 0, 0, 0, 0, false],
    ["aside", 0, 1, 1, 1, true],
    ["auth", 1, 1, 3, 0, false],
    ["clash", 1, 1, 1, 1, true],
    ["lost", null, null, null, null, null],
    ["stacked", 1, 0, 1, 0, false],
  ]);
  const url = "https://github.com/team/app/pull/7";
  assert.deepEqual(rows[2].pullRequest, { number: 7, url, state: "draft", checks: "failing", review: "approved" });
  assert.equal(rows[3].pullRequest, null);
  assert.equal(await repo.git("count-objects"), objects);
  assert.match(
    (await repo.ok("list", "--full", "--dirty")).text,
    /\[auth\] \(dirty\); 1 ahead of its base, 1 behind; \+3 -0; #7 draft, checks failing, review approved$/,
  );
  for (const flags of [["--full", "--fast"], ["--full", "--porcelain"], ["--watch"]]) {
    (await repo.gw("list", ...flags)).expect(2);
  }
});

test("the full table fills in as answers come, and fits 60 and 160 columns", GITHUB, async ({ sandbox }) => {
  const repo = await project(sandbox);
  const forge = await ForgeServer.start(repo);
  forge.add({ number: 7, branch: "auth", checks: "passing", review: "approved" });
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 160 });
  await terminal.tmux("pipe-pane", `cat >${sandbox.path}/bytes`);
  assert.doesNotMatch((await terminal.run("gw list")).text, /#7|unpu|BASE/);
  assert.deepEqual(forge.queries, []);

  forge.fault = "silent";
  await terminal.start("gw list --full");
  await terminal.waitFor(/clash +would conflict +↑1 +↑1 ↓1 +\+1 -1 +… /);
  forge.release();
  const { text } = await terminal.ended();
  assert.match(text, /auth +dirty +↑1 ↓1 +\+3 +#7 approved, passing +now +\S+\/auth$/m);
  assert.deepEqual(text.match(/(?<=^[* ] (└ )?)[a-z]+/gm), ["app", "clash", "auth", "stacked", "aside"]);
  const link = "\x1b]8;;https://github.com/team/app/pull/7\x1b\\#7\x1b]8;;\x1b\\";
  await eventually(async () => (await sandbox.folder().read("bytes")).includes(link), "the link");

  await terminal.resize(60, 30);
  const narrow = (await terminal.run("gw list --full")).text;
  assert.equal(narrow.split("\n").length, 6, narrow);
  assert.match(narrow, /auth +dirty .*#7 approved/);
  assert.doesNotMatch(narrow, /PATH/);
});

test("when gh fails, the rest of the table appears with one line that says why", GITHUB, async ({ sandbox }) => {
  const repo = await project(sandbox);
  await (await ForgeServer.start(repo)).logOut();
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 160 });
  const { code, text } = await terminal.run("gw list --full");
  assert.equal(code, 0);
  assert.match(text, /clash +would conflict[^…]*\nwarning: Pull requests are missing: gh is not logged in[^\n]*$/);
});

test("a path that repeats the name goes before any name is cut, and an odd one stays", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const long = "feature/TICKET-12345-a-long-name-that-takes-half-of-the-screen";
  await repo.add(long);
  await repo.add("odd", "--path", `${sandbox.home}/somewhere/else`);
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 120 });
  const { text } = await terminal.run("gw list");
  assert.match(text, new RegExp(`^ {2}${long} +new +now\n {2}odd +new +now +~/somewhere/else$`, "m"));
  await terminal.resize(80, 30);
  assert.match((await terminal.run("gw list")).text, new RegExp(`^ {2}${long} +new +now\n {2}odd +new +now$`, "m"));
});

test("--watch follows files, commits and worktrees, and looks only where they changed", TMUX, async ({ sandbox }) => {
  const repo = await project(sandbox);
  const [aside, auth] = [await repo.place("aside").write("build/out"), repo.place("auth")];
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 60 });
  const modes = await terminal.modes();
  await sandbox.wrapGit(`case "$*" in *status*) echo "$PWD" >>"$HOME/looks"; esac`);

  await terminal.start("gw list --full --watch");
  await terminal.waitFor(/aside +new +↓1[^]*q quit/);
  await aside.write("src/deep/one");
  await terminal.waitFor(/aside +dirty, new +↓1 +\+1\b/);
  await Deno.remove(aside.at("src").path, { recursive: true });
  await terminal.waitFor(/aside +new +↓1/);
  await aside.write("src/deep/one", "1\n2\n");
  await terminal.waitFor(/aside .* \+2\b/);
  await aside.write("src/deep/one", "1\n2\n3\n");
  await terminal.waitFor(/aside .* \+3\b/);

  await sandbox.folder("home").write("looks", "");
  await aside.write("src/deep/one", "1\n2\n3\n4\n");
  await repo.place("stacked").write("build", "");
  await terminal.waitFor(/stacked +dirty[^]*aside .* \+4\b|aside .* \+4\b[^]*stacked +dirty/);
  assert.doesNotMatch(await sandbox.folder("home").read("looks"), /auth|clash/);

  await auth.commit("draft");
  await terminal.waitFor(/auth +↑1 +↑2 ↓1/);
  await repo.worktree("later");
  await terminal.waitFor(/later +new/);
  await repo.place("later").write("README.md", "again\n");
  const screen = await terminal.waitFor(/later +would conflict/);
  assert.ok(screen.split("\n").every((line) => widthOf(line) <= 60));
  await terminal.press("q");
  assert.deepEqual(await terminal.ended(), { code: 0, text: "" });

  await terminal.start("gw list --watch");
  await terminal.waitFor(/later +dirty/);
  await terminal.press("C-c");
  assert.equal((await terminal.ended()).code, 130);
  assert.equal(await terminal.modes(), modes);
  assert.deepEqual(sandbox.temporaryFiles(), []);
});

test("diff goes through git's pager, in colour", TMUX, async ({ sandbox }) => {
  const repo = await project(sandbox);
  await repo.git("config", "core.pager", "sed 's/^/paged /'");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });
  assert.match((await terminal.run("gw diff auth")).text, /^paged \+draft$/m);
  assert.ok((await terminal.screen("-e")).includes("\x1b[32m+draft"));
  await terminal.run("gw diff auth --no-color");
  assert.ok(!(await terminal.screen("-e")).includes("\x1b"));
});
