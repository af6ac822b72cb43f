import { deleteTree, readFolder } from "../../../src/sys/files.ts";
import { randomId } from "../../../src/sys/random_id.ts";
import { assert, type Repo, test } from "../../support/mod.ts";
import { addUnsavedWork, FILES, fingerprint, pins, trashIds } from "./support.ts";

/** What the git wrapper does at the chosen call. */
const FAULTS = {
  fail: 'echo "fatal: planted fault" >&2; exit 128',
  "kill before": "kill -9 $PPID; exit 1",
  "kill after": '"$real_git" "$@"; kill -9 $PPID; exit 1',
};
/** They only read, before the command has begun, so a kill there shows nothing. */
const CALLS_TO_OPEN = 3;
const CHANGES_SOMETHING = /\b(update-ref|worktree add|reset|branch --move|config --(replace-all|remove-section))\b/;

const STORIES: Record<string, { command: string[]; prepare?: (repo: Repo) => Promise<unknown> }> = {
  add: { command: ["add", "team/new"] },
  remove: { command: ["remove", "-fd", "feat"] },
  undo: { command: ["undo"], prepare: (repo) => repo.ok("remove", "-fd", "feat").then(() => repo.collectGarbage()) },
  move: { command: ["move", "feat", "team/new"] },
};

/** The worktrees, branches and upstreams, and whether `feat` is in the trash with its pin. */
async function stateOf(repo: Repo) {
  const script = "git worktree list --porcelain; git show-ref --heads; git config --get-regexp '^branch'";
  const { stdout } = await repo.sandbox.run(["sh", "-c", script], { cwd: repo.path });
  const trees = ["feat", "team/new"].map((name) => repo.place(name)).filter((tree) => tree.exists());
  return {
    git: stdout.replace(/(gwunpublished) \w+/g, "$1").split("\n").sort(),
    files: await Promise.all(trees.map(fingerprint)),
    trashed: trashIds(repo).filter((id) => repo.gitDir.exists(`gw/trash/${id}/files/.env`)).length,
    strayPins: (await pins(repo)).split("\n").filter(Boolean).length - trashIds(repo).length,
    pending: readFolder(repo.gitDir.at("gw/history/running").path).length,
  };
}

for (const [name, { command, prepare }] of Object.entries(STORIES)) {
  test(`${name} survives a failure and a kill -9 at each of its git calls`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ name: "live/app", files: FILES });
    await addUnsavedWork(await repo.add("feat"));
    await prepare?.(repo);
    await sandbox.run(["cp", "-a", "live", "saved"]);
    const before = await stateOf(repo);
    const calls = await sandbox.gitCalls(() => repo.ok(...command));
    const after = await stateOf(repo);
    assert.notDeepEqual(after, before);
    const isDone = async () => JSON.stringify(await stateOf(repo)) === JSON.stringify(after);

    const runWith = async (fault: keyof typeof FAULTS, call: number) => {
      await sandbox.settle();
      deleteTree(sandbox.folder("live").path);
      await sandbox.run(["cp", "-a", "saved", "live"]);
      const count = await Deno.makeTempDir({ dir: sandbox.env.TMPDIR });
      // Calls run side by side, so each takes its number by creating a file.
      await sandbox.wrapGit(
        `n=0; set -C; until { true > "${count}/$n"; } 2>/dev/null; do n=$((n + 1)); done
        if [ $n = ${call} ]; then ${FAULTS[fault]}; fi`,
      );
      // Its children inherit descriptor 3, so this also waits for those that outlive it.
      const run = await sandbox.run(["sh", "-c", 'exec gw "$@" 3>&1', "sh", ...command], { cwd: repo.path });
      await sandbox.unwrapGit();
      return run;
    };

    for (const [call, text] of calls.entries()) {
      const where = `at call ${call}, git ${text}`;
      const failed = await runWith("fail", call);
      assert.ok(failed.code <= 1 && !failed.stderr.includes("fault in gw"), `${where}\n${failed.stderr}`);
      const state = await stateOf(repo);
      if (failed.code === 0) assert.deepEqual(state.files, after.files, where);
      else if (state.pending) await repo.ok(...command).then(async () => assert.ok(await isDone(), where));
      else if (!await isDone()) assert.deepEqual(state, before, where);

      if (call < CALLS_TO_OPEN) continue;
      (await runWith("kill before", call)).expect(137);
      if (!await isDone()) {
        await repo.ok(...command).then(async () => assert.deepEqual(await stateOf(repo), after, where));
      }

      if (!CHANGES_SOMETHING.test(text)) continue;
      (await runWith("kill after", call)).expect(137);
      await repo.ok("doctor", "--fix");
      if (!await isDone()) assert.deepEqual(await stateOf(repo), before, where);
    }
  });
}

test("a half-made worktree is not passed off as ready, and what was written in it is kept", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  Deno.mkdirSync(repo.place("feat").path, { recursive: true });
  await sandbox.wrapGit('case "$*" in *"reset --hard"*) kill -9 $PPID; exit 1; esac');
  (await sandbox.run(["sh", "-c", "exec gw add feat --no-fetch 3>&1"], { cwd: repo.path })).expect(137);
  await sandbox.unwrapGit();
  await repo.place("feat").write("early.txt");

  assert.match(await repo.refused("cd", "feat"), /not ready/);
  assert.match((await repo.gw("doctor")).expect(1).stdout, /`gw add feat --no-fetch` was interrupted/);
  assert.equal(await (await repo.add("feat")).status(), "");

  assert.match((await repo.ok("undo", "feat", "--as", "early")).stderr, /never made ready/);
  assert.ok(repo.place("early").exists("early.txt"));
});

test("a removal that was killed, and whose place is then taken, stays in the trash", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const before = await fingerprint(await addUnsavedWork(await repo.worktree("feat")));
  await sandbox.wrapGit('case "$*" in "update-ref -d refs/heads/"*) kill -9 $PPID; exit 1; esac');
  (await repo.gw("remove", "-fd", "feat")).expect(137);
  await sandbox.unwrapGit();
  await repo.place("feat").write("squatter.txt");

  await repo.ok("undo", "feat", "--as", "back");

  assert.deepEqual(await fingerprint(repo.place("back")), before);
  assert.ok(repo.place("feat").exists("squatter.txt"));
});

test("a worktree's name moves with its folder, and goes back when the move was killed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const names = async () => (await repo.ok("list", "--fast", "--json")).json.map(({ name }: { name: string }) => name);
  await repo.add("feat", "--path", sandbox.folder("far").path);
  await sandbox.wrapGit('case "$*" in "branch --move"*) kill -9 $PPID; exit 1; esac');

  for (const place of [["--path", sandbox.folder("further").path], []]) {
    (await repo.gw("move", "feat", "new", ...place)).expect(137);
    assert.deepEqual(await names(), ["app", "new"]);
    await repo.ok("repair");
    assert.deepEqual(await names(), ["app", "feat"]);
  }
});

test("undo clears away the draft of a .git file that a killed undo left", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await (await repo.worktree("feat")).write("..git.mine.tmp");
  await repo.ok("remove", "-f", "feat");
  await repo.gitDir.write(`gw/trash/${trashIds(repo)[0]}/files/..git.${randomId()}.tmp`);

  await repo.ok("undo");

  assert.equal(await tree.status(), "?? ..git.mine.tmp");
});
