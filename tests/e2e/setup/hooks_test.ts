import { assert, Terminal, test } from "../../support/mod.ts";

test("hooks run in order and in their folders, with every value in every form", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const log = (words: string) => `echo ${words} >> "$HOME/log"`;
  await repo.configure({
    hooks: {
      checkout: {
        pre: [log("pre $PWD $(test -e {path} || echo absent)")],
        post: [
          log("{path} {branch} {root} {event} {name} {base}"),
          log("{worktreePath} $2 {gitRoot} $4 {worktree} $GW_BASE"),
          log("$1 $GW_BRANCH $3 $GW_EVENT $GW_NAME $WORKON_BASE_BRANCH"),
          log("$PWD $GWT_HOOK_BRANCH $GWT_HOOK_WORKSPACE_ROOT $GWT_HOOK_EVENT {name} {base}"),
          log("$WORKON_WORKTREE_PATH $WORKON_BRANCH_NAME $(gw root) {event} {name} {base}"),
          "echo chatter",
        ],
      },
      enter: { post: log("{event} $PWD") },
      remove: { pre: log("{event} $PWD") },
    },
  });
  const { path } = repo.place("login");

  const run = await repo.ok("add", "login", "-b", "feat/login");
  await repo.ok("add", "feat/login");
  await repo.ok("remove", "login");

  assert.equal(run.text, path);
  assert.match(run.stderr, /^chatter$/m);
  assert.deepEqual((await sandbox.folder("home").read("log")).trimEnd().split("\n"), [
    `pre ${repo.root.path} absent`,
    ...Array(5).fill(`${path} feat/login ${repo.root.path} post_new login main`),
    `post_enter ${path}`,
    `pre_remove ${path}`,
  ]);
});

test("a branch's name reaches a hook as text, and each worktree keeps a port of its own", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const post = `printf '%s\\n' {branch} "{branch}" '{branch}' {port} > seen`;
  await repo.configure({ hooks: { checkout: { post }, enter: { post } } });

  const ports = [];
  for (const branch of ["x$(id)", "it's", "x$(id)"]) {
    const [bare, double, single, port] = (await (await repo.add(branch)).read("seen")).split("\n");
    assert.deepEqual([bare, double, single], [branch, branch, branch]);
    assert.match(port, /^1\d{4}$/);
    ports.push(port);
  }

  assert.notEqual(ports[0], ports[1]);
  assert.equal(ports[0], ports[2]);
});

test("a failing pre hook stops the operation, and a failing post hook only warns", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ hooks: { checkout: { pre: "exit 3" } } });

  assert.match((await repo.ok("add", "feat", "--dry-run")).stdout, /Would run: exit 3/);
  const { json } = (await repo.gw("add", "feat", "--json")).expect(1);
  assert.equal(json.error.code, "hook-failed");
  assert.match(json.error.message, /exit status 3/);
  assert.deepEqual(await repo.branches(), ["main"]);
  assert.ok(!await repo.place(".").exists());

  await repo.configure({ hooks: { checkout: { post: ["no-such-program", "touch next"] }, remove: { pre: "false" } } });
  assert.match((await repo.ok("add", "feat")).stderr, /exit status 127: no-such-program\n.*skipped/);
  assert.ok(!await repo.place("feat").exists("next"));
  assert.match((await repo.gw("doctor")).expect(1).stdout, /runs 'no-such-program', which is missing/);

  assert.match(await repo.refused("remove", "feat"), /hooks.remove.pre failed/);
  assert.ok(await repo.place("feat").exists("README.md"));
  await repo.ok("remove", "feat", "--no-hooks");
});

test("a hook's output shows at once, and it reads the terminal", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.configure({ hooks: { checkout: { post: 'echo "$((6 * 7))?"; read -r answer; echo "$answer" > said' } } });
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.enter("gw add feat; echo status $?");
  await terminal.waitFor(/42\?/);
  await terminal.enter("yes");

  await terminal.waitFor(/status 0/);
  assert.equal(await repo.place("feat").read("said"), "yes\n");
});
