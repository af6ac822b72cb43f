// What a server, a transport or a hook prints is not a fault of this machine, and what a hook leaves running is not
// gw's.
import { shellQuote } from "../../../src/sys/words.ts";
import { assert, condaBin, eventually, type Repo, test } from "../../support/mod.ts";

/** Installs a hook that adds a line to a file each time it runs, and gives the function that counts them. */
async function countingHook(repo: Repo, name: string, script = "") {
  const log = await repo.sandbox.folder().write(`${name}.log`, "");
  await repo.gitDir.write(`hooks/${name}`, `#!/bin/sh\necho >>${shellQuote(log.path)}/${name}.log\n${script}\n`, 0o755);
  return async () => (await log.read(`${name}.log`)).length;
}

test("a push that meets a lock on the server is not repeated", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  const pushes = await countingHook(repo, "pre-push");
  await sandbox.folder(repo.url).write("refs/heads/feat.lock", "");

  const said = await repo.refused("add", "feat", "--push");

  assert.match(said, /Could not push 'feat'/);
  assert.equal(await pushes(), 1);
  assert.ok(repo.place("feat").exists("README.md"));
});

test("a lock or a full disk that the transport reports leaves add with the local copy", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const complaints = [
    "fatal: monthly transfer quota exceeded",
    "fatal: write error: No space left on device",
    "error: cannot lock ref 'refs/heads/main': Unable to create '/srv/mirror.git/refs/heads/main.lock': File exists.",
  ];
  for (const [index, complaint] of complaints.entries()) {
    await repo.git("config", "remote.origin.uploadpack", `echo ${shellQuote(complaint)} >&2; false`);
    let said = "";
    const calls = await sandbox.gitCalls(async () => said = (await repo.ok("add", `feat${index}`)).stderr);
    assert.match(said, /Cannot reach 'origin'[^]*local copy/);
    assert.doesNotMatch(said, /disk is full|Another git process/);
    assert.equal(calls.filter((call) => call.startsWith("fetch ")).length, 1);
  }
});

test("a server whose disk fills while it packs is not this disk", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.upstreamCommit("new.txt");
  await sandbox.program("full", "echo 'fatal: write error: No space left on device' >&2; exit 1");
  await repo.git("config", "--global", "uploadpack.packObjectsHook", "full");

  const { stderr } = await repo.ok("add", "feat");

  assert.match(stderr, /Cannot reach 'origin'/);
  assert.doesNotMatch(stderr, /disk is full/);
});

test("a lock in this repository is waited for during a fetch", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  const tip = await repo.upstreamCommit("new.txt");
  await repo.gitDir.write("refs/remotes/origin/main.lock", "");
  const lock = shellQuote(repo.gitDir.at("refs/remotes/origin/main.lock").path);
  await sandbox.wrapGit(`case " $* " in *" fetch "*) "$real_git" "$@"; code=$?; rm -f ${lock}; exit $code; esac`);

  assert.equal(await (await repo.add("feat")).head(), tip);
});

test("a hook that complains of a lock or a full disk runs once, and is only quoted", async ({ sandbox }) => {
  const folder = sandbox.folder("shop");
  await sandbox.folder().git("clone", "-q", (await sandbox.remote("api")).url, folder.at("api").path);
  await folder.ok("repos", "assemble", ".");
  const complaints = [
    "fatal: Unable to create '/srv/cache/index.lock': File exists.",
    "error: cannot upload the report: No space left on device",
  ];
  for (const complaint of complaints) {
    await sandbox.folder().write("runs", "");
    const script = `#!/bin/sh\necho >>../runs\necho ${shellQuote(complaint)} >&2\nexit 1\n`;
    await folder.write(".git/hooks/pre-commit", script, 0o755);
    const said = await folder.refused("repos", "lock");
    assert.match(said, /git commit failed/);
    assert.doesNotMatch(said, /disk is full|Another git process/);
    assert.equal(await sandbox.folder().read("runs"), "\n");
  }
});

test("gw ends while a hook's background job runs, shows all that the hook said, and spares the job", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [go, done] = ["go", "done"].map((name) => shellQuote(sandbox.folder(name).path));
  const wait = `until [ -e ${go} ] || [ ! -d ${shellQuote(sandbox.path)} ]; do sleep 0.1; done`;
  await countingHook(repo, "post-checkout", `(${wait}; echo late && touch ${done}) &\nseq 30000; echo last words`);
  const merges = await countingHook(repo, "post-merge", `(${wait}) &`);

  assert.match((await repo.ok("add", "feat")).stderr, /\b29999\s+30000\s+last words/);
  const tip = await repo.upstreamCommit("new.txt");
  await repo.place("feat").ok("update");

  assert.deepEqual([await repo.place("feat").head(), await merges()], [tip, 1]);
  await sandbox.folder().write("go");
  await eventually(() => sandbox.folder().exists("done"), "the job to finish");
});

for (const release of ["git=2.54.0", "git=2.56.0"]) {
  test(
    `a hook in the config of ${release} does not run for gw's own indexes`,
    { needs: [release] },
    async ({ sandbox }) => {
      const repo = await sandbox.clone();
      const feat = await (await repo.worktree("feat")).write("draft.txt");
      const newGit = `${condaBin(release)}/git`;
      await sandbox.program("git", `exec ${shellQuote(newGit)} "$@"`);
      await repo.git("config", "hook.watch.event", "post-index-change");
      await repo.git("config", "hook.watch.command", `touch ${shellQuote(sandbox.folder("ran").path)} #`);

      assert.match((await feat.ok("diff")).stdout, /draft\.txt/);
      assert.ok(!sandbox.folder().exists("ran"));

      (await sandbox.run([newGit, "add", "draft.txt"], { cwd: feat.path })).expect(0);
      assert.ok(sandbox.folder().exists("ran"));
    },
  );
}
