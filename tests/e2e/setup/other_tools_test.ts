import { assert, test } from "../../support/mod.ts";

const GWT_SECTION = `[gwt]
default_branch = "main"
protected_branches = ["main", "keep/this"]
auto_push = true
post_new = "echo {event} {branch} > new.log"
post_get = "cd \\"$1\\" && touch got"
`;

test("a gw-tools workspace works with its own settings, also after it has moved", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "gw-tools" });
  await repo.write("secrets/key");
  await repo.configure({
    $schema: "gw-config.schema.json",
    configVersion: 1,
    root: "/where/it/was",
    lastAutoCleanTime: 1700000000000,
    defaultBranch: "main",
    autoCopyFiles: ["secrets/"],
    hooks: { add: { pre: ["echo 'Making {worktree}'"], post: ["cd {worktreePath} && touch ready"] } },
  });

  const run = await repo.ok("add", "feat/x");

  assert.equal(run.text, repo.place("feat/x").path);
  assert.match(run.stderr, /^Making feat\/x$/m);
  assert.doesNotMatch(run.stderr, /warning/i);
  assert.equal(await repo.place("feat/x").status(), "?? ready\n?? secrets/key");
});

test("a gwt workspace works with its .gwtrc", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await repo.root.write(".gwtrc", GWT_SECTION);
  await repo.git("config", "gwt.auto-push", "false");
  await repo.upstreamCommit("theirs.txt", "", "fix/theirs");

  assert.equal((await repo.ok("new", "keep/this", "--print-path")).text, repo.place("keep-this").path);
  await repo.ok("get", "fix/theirs");

  assert.equal(await repo.root.read("new.log"), "post_new keep/this\n");
  assert.ok(await repo.place("fix-theirs").exists("got") && !await repo.place("keep-this").exists("got"));
  assert.ok((await sandbox.folder(repo.url).branches()).includes("keep/this"));
  assert.match(await repo.refused("rm", "keep/this"), /protected/);
});

test("gwt's section in git's config, which git rejects, is explained and repaired", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await repo.gitDir.write("config", await repo.gitDir.read("config") + GWT_SECTION);
  assert.match((await repo.tryGit("status")).stderr, /bad config line/);

  assert.match(await repo.refused("list"), /\.bare\/config:\d+: .*'default_branch'.*\n.*gw repair/);
  await repo.ok("repair");

  const { json } = await repo.ok("config", "--json");
  assert.deepEqual(
    ["flatNames", "autoPush", "protectedBranches", "gwt.post_get"].map((key) => json[key].value),
    [true, true, ["main", "keep/this"], ['cd "$1" && touch got']],
  );
});

test("a git-workon workspace works with its git config", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const section = `[workon]
    autoCopyUntracked = true
    copyPattern = .env*
    copyPattern = .vscode/
    copyExclude = .env.production
    postCreateHook = echo $WORKON_BRANCH_NAME > log
    postCreateHook = cat .env >> log
    pruneProtectedBranches = release/*
`;
  await repo.gitDir.write("config", await repo.gitDir.read("config") + section);
  for (const file of [".env", ".env.production", ".vscode/tasks.json"]) await repo.write(file);

  const release = sandbox.folder((await repo.ok("new", "release/2", "--base", "main")).text);

  assert.equal(await release.status(), "?? .env\n?? .vscode/tasks.json\n?? log");
  assert.equal(await release.read("log"), "release/2\n.env\n");
  assert.match(await repo.refused("remove", "release/2"), /protected/);
});

test("a rustree workspace works with its spellings", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  // rustree adds the refspec a second time.
  for (const _ of [1, 2]) {
    await repo.git("config", "--add", "remote.origin.fetch", "+refs/heads/*:refs/remotes/origin/*");
  }
  await repo.upstreamCommit("develop.txt", "", "develop");

  await repo.root.ok("worktree", "TICKET-1", "features/TICKET-1-login", "--base-branch", "develop");

  const ticket = repo.place("TICKET-1");
  assert.ok(await ticket.exists("develop.txt"));
  assert.match((await sandbox.folder().ok("list", repo.root.path)).stdout, /TICKET-1 .*\[features\/TICKET-1-login\]/);
  await sandbox.folder().ok("rm-worktree", "TICKET-1", repo.root.path);
  assert.ok(!await ticket.exists());
});
