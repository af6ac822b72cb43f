import { assert, test } from "../../support/mod.ts";
import { records, trashIds } from "./support.ts";

const numbered = (prefix: string, length: number) => Array.from({ length }, (_, n) => `${prefix}${n + 10}`);

test("16 adds at once all succeed, among removes and a remote that has moved on", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  const [added, removed] = [numbered("team/new", 16), numbered("team/old", 4)];
  for (const name of removed) await (await repo.worktree(name)).push();
  const tip = await repo.upstreamCommit("news.txt");

  const runs = await Promise.all([
    ...added.map((name) => repo.gw("add", name)),
    ...removed.map((name) => repo.gw("remove", "-d", name)),
  ]);

  for (const run of runs) assert.doesNotMatch(run.expect(0).stderr, /warning/);
  assert.deepEqual([await repo.branches(), trashIds(repo).length], [["main", ...added], 4]);
  for (const name of added) {
    assert.deepEqual([await repo.place(name).head(), await repo.place(name).status()], [tip, ""]);
    assert.equal(await repo.git("config", `branch.${name}.merge`), `refs/heads/${name}`);
  }
});

test("adds of one name give one worktree, and rival removes and undos act once", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const thrice = (...args: string[]) => Promise.all([1, 2, 3].map(() => repo.gw(...args)));

  const adds = (await thrice("add", "same", "--json")).map((run) => run.expect(0).json);
  assert.deepEqual(adds.map(({ created }) => created).sort(), [false, false, true]);
  await repo.place("same").write("idea.txt");

  for (const command of [["remove", "-fd", "same"], ["undo"]]) {
    assert.deepEqual((await thrice(...command)).map(({ code }) => code).sort(), [0, 1, 1]);
  }
  assert.deepEqual([records(repo), trashIds(repo), await repo.place("same").status()], [["same"], [], "?? idea.txt"]);
});

test("a slow checkout or hook holds no other gw up", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("old");
  await repo.configure({ hooks: { add: { post: ["gw remove old"] } } });
  await sandbox.wrapGit(
    `case "$PWD $*" in */slow*"reset --hard"*) gw add quick --no-hooks -C "${repo.path}" >&2 || exit 1; esac`,
  );
  // A folder that exists is checked out in place.
  Deno.mkdirSync(repo.place("slow").path);

  await repo.add("slow");

  assert.deepEqual(records(repo), ["quick", "slow"]);
});

test("gw waits for a lock that the user's git holds for a moment", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  await (await repo.worktree("old")).push();
  const locks = ["config.lock", "packed-refs.lock", "refs/heads/b.lock"];
  for (const lock of locks) await repo.gitDir.write(lock, "");
  // Each lock is let go once a git of gw's has failed on it.
  await sandbox.wrapGit(`said=$(mktemp); "$real_git" "$@" 2> "$said"; code=$?; cat "$said" >&2
    grep -q "lock config" "$said" && rm -f "${repo.gitDir.path}/config.lock"
    rm -f "$(sed -n "s/.*Unable to create '\\(.*\\)': File exists.*/\\1/p" "$said")"; exit $code`);

  await Promise.all([repo.add("first"), repo.add("b"), repo.ok("remove", "-d", "old")]);
  await repo.gitDir.write("config.lock", "");
  await repo.ok("move", "first", "a");

  assert.equal(await repo.git("config", "branch.a.remote"), "origin");
  assert.deepEqual([await repo.branches(), locks.filter((lock) => repo.gitDir.exists(lock))], [["a", "b", "main"], []]);
});

test("a lock that stays is named and left alone, and nothing is left half done", async ({ sandbox }) => {
  const stuck = async (name: string, ...command: string[]) => {
    const repo = await sandbox.clone({ name });
    const tree = await (await repo.add("feat")).write("idea.txt");
    await repo.gitDir.write("config.lock", "");

    assert.match(await repo.refused(...command), /Another git process holds .*config\.lock/);

    assert.deepEqual([records(repo), await repo.branches()], [["feat"], ["feat", "main"]], name);
    assert.deepEqual([await tree.branch(), await tree.status()], ["feat", "?? idea.txt"]);
    await Deno.remove(repo.gitDir.at("config.lock").path);
    await repo.ok("doctor");
  };

  await Promise.all([stuck("a", "add", "new"), stuck("r", "remove", "-fd", "feat"), stuck("m", "move", "feat", "new")]);
});
