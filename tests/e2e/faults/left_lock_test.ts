// Git creates a lock file a moment before it is ready to delete it on a signal. The wrappers here end in that moment.
import { assert, test } from "../../support/mod.ts";
import type { Repo } from "../../support/repo.ts";
import { stateOf } from "../history/support.ts";

const fetchLock = ({ gitDir }: Repo) =>
  gitDir.exists("reftable") ? "reftable/tables.list.lock" : "refs/remotes/origin/main.lock";

const INTERRUPTS = {
  "a signal to gw": "kill -INT $PPID; exec sleep 60",
  "a signal that git gets first": "kill -INT $$",
};

for (const [how, interrupt] of Object.entries(INTERRUPTS)) {
  test(`the lock of a fetch does not outlast ${how}`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.upstreamCommit("theirs.txt");
    const lock = repo.gitDir.at(fetchLock(repo)).path;
    await sandbox.wrapGit(`case " $*" in *" fetch "*) : > "${lock}"; ${interrupt} ;; esac`);

    (await repo.gw("pull")).expect(130);

    await sandbox.unwrapGit();
    await repo.ok("pull");
    assert.ok(repo.exists("theirs.txt"));
  });
}

test("the lock of an interrupted rebase does not stop its roll-back", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feat");
  await feat.commit("mine.txt");
  await repo.upstreamCommit("theirs.txt");
  await repo.git("fetch", "-q");
  const before = await stateOf(repo);
  const lock = repo.gitDir.at("worktrees/feat/index.lock").path;
  await sandbox.wrapGit(`case "$*" in *" rebase --quiet "*) "$real_git" "$@"; : > "${lock}"; kill -INT $$ ;; esac`);

  const { stderr } = (await feat.gw("update", "--rebase")).expect(130);

  assert.match(stderr, /Interrupted; everything is as it was/);
  assert.deepEqual(await stateOf(repo), before);
});

test("Ctrl-C spares an older lock, one with content, and any while a git works in the repository", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feat");
  const interruptedAfter = async (script: string) => {
    await sandbox.wrapGit(`case " $*" in *" fetch "*) cd "${repo.gitDir.path}"; ${script}; kill -INT $$ ;; esac`);
    (await repo.gw("pull")).expect(130);
    return ["shallow.lock", "config.lock", "index.lock"].filter((lock) => repo.gitDir.exists(lock));
  };
  await repo.gitDir.write("shallow.lock", "");

  assert.deepEqual(await interruptedAfter("echo new > config.lock; : > index.lock"), ["shallow.lock", "config.lock"]);

  const { child, finished } = sandbox.spawn(["git", "-c", "alias.wait=!exec sleep 60 >&- 2>&-", "wait"], {
    cwd: feat.path,
  });
  try {
    assert.ok((await interruptedAfter(": > index.lock")).includes("index.lock"));
  } finally {
    child.kill();
    await finished;
  }
});

test("the lock on a new branch does not stop the recovery of an add that was killed while it checked out", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone({ files: { "src/a.txt": "a\n" } });
  const lock = repo.gitDir.at("refs/heads/feat.lock").path;
  await sandbox.wrapGit(`case "$*" in *"reset --hard "*) : > "${lock}"; kill -KILL $PPID $$ ;; esac`);
  (await repo.gw("add", "feat", "--sparse", "src")).expect(137);
  await sandbox.unwrapGit();
  await sandbox.settle();

  await repo.ok("doctor", "--fix");

  assert.deepEqual(await repo.branches(), ["main"]);
});
