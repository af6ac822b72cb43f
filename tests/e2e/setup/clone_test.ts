import { assert, test } from "../../support/mod.ts";

test("clone makes a workspace whose one branch tracks the remote's default", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote("app");
  await colleague.git("push", "-q", "origin", "main:trunk", "main:other");
  await sandbox.folder(url).git("symbolic-ref", "HEAD", "refs/heads/trunk");
  await sandbox.folder().git("config", "--global", "clone.defaultRemoteName", "mine");

  const run = await sandbox.folder().ok("clone", "remotes/app.git");

  const [root, trunk] = [sandbox.folder("app"), sandbox.folder("app/trunk")];
  assert.equal(run.text, trunk.path);
  assert.equal(await root.read(".git"), "gitdir: ./.bare\n");
  assert.deepEqual(await trunk.branches(), ["trunk"]);
  assert.equal(await trunk.git("rev-parse", "--abbrev-ref", "@{upstream}"), "origin/trunk");
  assert.equal(await trunk.git("symbolic-ref", "refs/remotes/origin/HEAD"), "refs/remotes/origin/trunk");
  assert.equal(await trunk.git("rev-parse", "origin/other"), await colleague.head());
  assert.ok(!await root.exists(".gw"));
  await (await trunk.commit("mine.txt")).git("push", "-q");
  assert.equal(await trunk.git("status", "-sb"), "## trunk...origin/trunk");
  await trunk.ok("doctor");
});

test("clone takes a branch, a depth and a filter", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote("app");
  await (await colleague.commit("second.txt")).git("push", "-q", "origin", "main:release/2");
  await sandbox.folder(url).git("config", "uploadpack.allowFilter", "true");

  const flags = ["-b", "release/2", "--depth", "1", "--filter", "blob:none"];
  const { json } = await sandbox.folder().ok("clone", `file://${url}`, "my app", ...flags, "--json");

  const tree = sandbox.folder("my app/release/2");
  assert.deepEqual(json, { root: sandbox.folder("my app").path, path: tree.path, branch: "release/2" });
  assert.equal(await tree.git("rev-list", "--count", "HEAD"), "1");
  assert.equal(await tree.git("config", "remote.origin.partialCloneFilter"), "blob:none");
  await tree.ok("add", "feat");
  assert.ok(await sandbox.folder("my app/feat").exists("second.txt"));
});

test("an empty remote can be cloned, and a plain push fills it", async ({ sandbox }) => {
  await sandbox.folder().git("init", "-q", "--bare", "empty.git");
  for (const [dir, branch, ...flags] of [["one", "main"], ["two", "develop", "-b", "develop"]]) {
    await sandbox.folder().ok("clone", "empty.git", dir, ...flags);
    await sandbox.folder(`${dir}/${branch}`).commit("first.txt");
  }
  await sandbox.folder("one/main").git("push", "-q");
  await sandbox.folder("two/develop").git("push", "-q");

  assert.deepEqual(await sandbox.folder("empty.git").branches(), ["develop", "main"]);
});

test("a failed clone says why and leaves nothing", async ({ sandbox }) => {
  const { url } = await sandbox.remote("app");
  const here = await sandbox.folder("here").write("taken/mine.txt");
  await Deno.mkdir(here.at("empty").path);

  assert.match(await here.refused("clone", `${url}.missing`, "a/b/app"), /Cannot clone .*\n.*git ls-remote/);
  assert.match(await here.refused("clone", url, "empty", "-b", "nope"), /'nope' is not a branch/);
  assert.match(await here.refused("clone", url, "taken"), /not an empty folder/);
  assert.match(await here.refused("clone", url, "--ssh-key", "nope"), /no key file at nope/);
  assert.match(await here.refused("init", url, "--clean-threshold", "soon"), /number of days/);
  assert.match(await here.refused("init", "new", "--ssh-key", "nope"), /no key file at nope/);
  await sandbox.wrapGit(`case "$*" in *"reset --hard"* | *read-tree*) echo "fatal: disk trouble" >&2; exit 128; esac`);
  assert.match(await here.refused("clone", url), /disk trouble/);

  const left = await sandbox.run(["find", ".", "-mindepth", "1"], { cwd: here.path });
  assert.deepEqual(left.text.split("\n").sort(), ["./empty", "./taken", "./taken/mine.txt"]);
});

test("a failed clone spares what others have put beside it meanwhile", async ({ sandbox }) => {
  await sandbox.wrapGit(`case "$*" in *"clone --bare"*) touch "$HOME/src/theirs"; esac`);

  await sandbox.folder("home").refused("clone", "missing.git", "src/app");

  assert.deepEqual([...Deno.readDirSync(`${sandbox.home}/src`)].map(({ name }) => name), ["theirs"]);
});

test("an interrupt during the first worktree's post hook keeps the clone", async ({ sandbox }) => {
  const { url } = await sandbox.remote("app");
  const post = "echo idea > idea.txt; kill -TERM $PPID; exec sleep 30";
  await sandbox.folder().ok("config", "set", "--user", "hooks.checkout.post", post);

  assert.match((await sandbox.folder().gw("clone", url)).expect(130).stderr, /The workspace .* stays/);

  assert.equal(await sandbox.folder("app/main").status(), "?? idea.txt");
});

test("clone names a broken settings file: the team's afterwards, the user's before it starts", async ({ sandbox }) => {
  const { url } = await sandbox.remote("app", { ".gw/config.json": '{"autoClean": 5}' });
  const here = sandbox.folder();
  assert.match((await here.ok("clone", url)).stderr, /main\/.gw\/config.json:1: 'autoClean'/);

  await here.write("home/.config/gw/config.json", "{");
  assert.match(await here.refused("clone", "missing.git"), /\.config\/gw\/config.json:1/);
});

test("LFS files have their content in the first worktree and in a new one", { needs: ["git-lfs"] }, async (
  { sandbox },
) => {
  await sandbox.folder().git("lfs", "install", "--skip-repo");
  const { url, colleague } = await sandbox.remote("app", { ".gitattributes": "*.bin filter=lfs -text\n" });
  await colleague.git("remote", "set-url", "origin", `file://${url}`);
  await colleague.git("lfs", "install", "--local");
  await (await colleague.commit("model.bin", "weights")).push();
  assert.match(await colleague.git("show", "HEAD:model.bin"), /^version .*git-lfs/);

  const main = sandbox.folder((await sandbox.folder().ok("clone", `file://${url}`)).text);
  await (await colleague.commit("model.bin", "better weights")).push();
  const feat = sandbox.folder((await main.ok("add", "feat")).text);

  assert.equal(await main.read("model.bin"), "weights");
  assert.equal(await feat.read("model.bin"), "better weights");
  assert.equal(await feat.status(), "");
  await sandbox.folder().git("config", "--global", "--remove-section", "filter.lfs");
  assert.match((await main.gw("doctor")).expect(1).stdout, /git lfs install/);
});
