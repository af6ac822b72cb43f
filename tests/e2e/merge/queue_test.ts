import { assert, test } from "../../support/mod.ts";
import { start, stateOf } from "../history/support.ts";
import { checkedRepo, outcomes, task, treesOfMain } from "./support.ts";

const NO_BAD = "test ! -f bad.txt";

for (const mode of [[], ["--batch"]]) {
  const queue = ["merge", "--queue", ...mode];
  const how = queue.join(" ");

  test(`${how} lands parents first, sets aside what fails with its children, and is one undo`, async ({ sandbox }) => {
    const { repo, runs } = await checkedRepo(sandbox, NO_BAD, { layout: "workspace" });
    await task(repo, "parent");
    await task(repo, "child", "parent.txt", "parent");
    await task(repo, "bad");
    await task(repo, "under-bad", "under.txt", "bad");
    await task(repo, "clash", "parent.txt");
    await (await task(repo, "dirty")).write("draft.txt");
    await task(repo, "last");
    const [before, main] = [await stateOf(repo), await repo.head()];
    const names = ["child", "under-bad", "bad", "parent", "clash", "dirty", "last", "last"];

    const { json } = (await repo.root.gw(...queue, ...names, "--json")).expect(1);

    assert.deepEqual(outcomes(json), [
      "parent landed",
      "child landed",
      "bad check-failed",
      "under-bad skipped",
      "clash conflict",
      "dirty skipped",
      "last landed",
    ]);
    assert.deepEqual(await repo.branches(), ["bad", "clash", "dirty", "main", "under-bad"]);
    assert.deepEqual([await repo.read("parent.txt"), await repo.git("rev-list", "--count", `${main}..`)], [
      "child\n",
      "3",
    ]);
    const checked = (await runs()).map(({ tree }) => tree);
    assert.deepEqual((await treesOfMain(repo, main)).filter((tree) => !checked.includes(tree)), []);
    await repo.root.ok("undo", "--last");
    assert.deepEqual(await stateOf(repo), before);
  });

  for (const flags of [["--squash"], ["--no-ff"], ["--squash", "--keep"]]) {
    test(`${how} ${flags.join(" ")} lands each branch of a stack once`, async ({ sandbox }) => {
      const { repo } = await checkedRepo(sandbox, "true");
      await (await task(repo, "one")).commit("one.txt", "second draft\n");
      await task(repo, "two", "one.txt", "one");
      await task(repo, "three", "three.txt", "two");
      const main = await repo.head();

      await repo.ok(...queue, "three", "two", "one", ...flags);

      assert.equal(await repo.git("rev-list", "--count", "--first-parent", `${main}..`), "3");
      assert.deepEqual([await repo.read("one.txt"), repo.exists("three.txt")], ["two\n", true]);
      assert.equal((await repo.branches()).length, flags.includes("--keep") ? 4 : 1);
    });
  }

  test(`${how} lands on each base, takes the remote's commits first, and commits if asked`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.git("branch", "develop");
    await task(repo, "early");
    const published = await repo.upstreamCommit("theirs.txt");
    await (await repo.add("late")).write("late.txt");
    await task(repo, "side", "side.txt", "develop");

    const { stdout } = await repo.ok(...queue, "early", "side", "late", "--commit", "Finish");

    assert.match(
      stdout,
      /^NAME +OUTCOME +DETAIL\nearly +landed +1 commit on 'main'\nside +landed +1 commit on 'develop'\n/,
    );
    assert.equal(await repo.git("log", "--format=%s", `${published}..`), "Finish\nChange early.txt");
    assert.equal(await repo.git("log", "--format=%s", "main..develop"), "Change side.txt");
  });

  test(`${how} does not land a deleted parent's commits along with a grandparent`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await task(repo, "one");
    await task(repo, "two", "rejected.txt", "one");
    await task(repo, "three", "three.txt", "two");
    await repo.ok("remove", "-fd", "two");

    const { json } = (await repo.gw(...queue, "one", "three", "--json")).expect(1);

    assert.deepEqual([outcomes(json), repo.exists("rejected.txt")], [["one landed", "three skipped"], false]);
  });

  test(`${how} spends no check on a branch that the target's worktree has no room for`, async ({ sandbox }) => {
    const { repo, runs } = await checkedRepo(sandbox, "true");
    await task(repo, "untracked");
    await task(repo, "edited", "README.md");
    await task(repo, "fine");
    await (await repo.write("untracked.txt")).write("README.md", "a draft\n");

    const { json } = await repo.gw(...queue, "untracked", "edited", "fine", "--json");

    assert.deepEqual([outcomes(json), (await runs()).length], [
      ["untracked skipped", "edited skipped", "fine landed"],
      1,
    ]);
  });

  test(`Ctrl-C in ${how} keeps what has landed, and puts the rest back`, async ({ sandbox }) => {
    const { repo, paused } = await checkedRepo(sandbox, `git cat-file -e main:good.txt && pause; ${NO_BAD}`);
    for (const name of ["good", "bad", "last"]) await task(repo, name);
    const [before, heads] = [await stateOf(repo), await repo.git("rev-parse", "bad", "last")];
    const running = start(repo, ...queue, "good", "bad", "last");

    await paused();
    const { stdout } = (await running.signal("SIGINT")).expect(130);

    assert.match(stdout, /good +landed/);
    assert.deepEqual([repo.exists("good.txt"), await repo.git("rev-parse", "bad", "last")], [true, heads]);
    assert.equal(await repo.place("last").branch(), "last");
    await repo.ok("undo", "--last");
    assert.deepEqual(await stateOf(repo), before);
  });
}

test("a queue that is misspelt, or only tried, changes nothing", async ({ sandbox }) => {
  const { repo, runs } = await checkedRepo(sandbox, "true");
  await task(repo, "one");
  await task(repo, "two", "two.txt", "one");
  const before = await stateOf(repo);

  assert.match(await repo.refused("merge", "--queue", "one", "tow"), /No worktree is called 'tow'/);
  for (const args of [["--queue"], ["--batch", "one"], ["one", "two"]]) {
    assert.match((await repo.gw("merge", ...args)).expect(2).stderr, /`gw merge --queue /);
  }
  const { json } = await repo.ok("merge", "--queue", "two", "one", "-n", "--json");

  assert.deepEqual(outcomes(json), ["one would-land", "two would-land"]);
  assert.deepEqual([json[1].target, json[1].commits.length], ["main", 1]);
  assert.deepEqual([await stateOf(repo), await runs()], [before, []]);
});

for (const bad of [-1, 0, 4, 7]) {
  const which = bad < 0
    ? "eight good branches cost one check"
    : `a bad branch in place ${bad + 1} of 8 costs at most six`;
  test(`with --batch, ${which}, in the last worktree`, async ({ sandbox }) => {
    const { repo, runs } = await checkedRepo(sandbox, NO_BAD);
    const [names, main] = [[..."abcdefgh"], await repo.head()];
    for (const [at, name] of names.entries()) await task(repo, name, at === bad ? "bad.txt" : undefined);

    const { json } = (await repo.gw("merge", "--queue", "--batch", ...names, "--json")).expect(bad < 0 ? 0 : 1);

    assert.deepEqual(outcomes(json), names.map((name, at) => `${name} ${at === bad ? "check-failed" : "landed"}`));
    const checks = await runs();
    assert.ok(checks.length <= (bad < 0 ? 1 : 6), `${checks.length} checks`);
    assert.deepEqual([...new Set(checks.map(({ worktree }) => worktree))], ["h"]);
    for (const tree of await treesOfMain(repo, main)) {
      assert.ok(checks.some((one) => one.tree === tree));
      assert.doesNotMatch(await repo.git("ls-tree", "--name-only", tree), /bad/);
    }
    assert.equal(await repo.git("rev-list", "--count", `${main}..`), bad < 0 ? "8" : "7");
  });
}

test("with --batch, a branch that conflicts only with a failing one lands", async ({ sandbox }) => {
  const { repo } = await checkedRepo(sandbox, NO_BAD);
  await (await task(repo, "bad")).commit("shared.txt", "bad\n");
  await task(repo, "good", "shared.txt");

  const { json } = await repo.gw("merge", "--queue", "bad", "good", "--batch", "--json");

  assert.deepEqual([outcomes(json), await repo.read("shared.txt")], [["bad check-failed", "good landed"], "good\n"]);
});

test("with --batch, a formatter's commit lands on top, and leaves no branch behind", async ({ sandbox }) => {
  const { repo, runs } = await checkedRepo(sandbox, "echo tidy >> one.txt && git commit -qam Format");
  for (const name of ["one", "two"]) await task(repo, name);
  const before = await stateOf(repo);

  await repo.ok("merge", "--queue", "one", "two", "--batch");

  assert.deepEqual([await repo.read("one.txt"), await repo.branches(), (await runs()).length], [
    "one\ntidy\n",
    ["main"],
    1,
  ]);
  await repo.ok("undo", "--last");
  assert.deepEqual(await stateOf(repo), before);
});

for (const file of ["late.txt", "one.txt"]) {
  test(`a commit of ${file} in the worktree of a batch's check ends up on a branch`, async ({ sandbox }) => {
    const { repo, paused, resume } = await checkedRepo(sandbox, "pause; exit 1");
    await task(repo, "one");
    const two = await task(repo, "two");
    const head = await two.head();
    const { finished } = start(repo, "merge", "--queue", "one", "two", "--batch");

    await paused();
    await two.commit(file, "by an agent\n");
    await resume();
    const { stderr } = (await finished).expect(1);

    const holder = file === "late.txt" ? "two" : stderr.match(/are on '(two-\w+)'/)![1];
    assert.equal(await repo.git("show", `${holder}:${file}`), "by an agent");
    assert.deepEqual([await two.branch(), await two.status(), two.exists("one.txt")], ["two", "", false]);
    assert.equal(await two.git("rev-parse", holder === "two" ? "HEAD^" : "HEAD"), head);
  });
}

test("an edit in the worktree of a batch's check is kept, and the others are checked elsewhere", async ({ sandbox }) => {
  const { repo, runs, paused, resume } = await checkedRepo(sandbox, "pause");
  await task(repo, "one");
  const two = await task(repo, "two");
  const { finished } = start(repo, "merge", "--queue", "one", "two", "--batch", "--json");

  await paused();
  await two.write("two.txt", "edited\n");
  await resume();

  assert.deepEqual(outcomes((await finished).json), ["one landed", "two check-failed"]);
  assert.deepEqual([await two.branch(), await two.read("two.txt")], ["two", "edited\n"]);
  assert.deepEqual((await runs()).map(({ worktree }) => worktree), ["two", "one"]);
});

test("a batch that is killed during its check is taken back by the next gw", async ({ sandbox }) => {
  const { repo, paused } = await checkedRepo(sandbox, "pause");
  for (const name of ["one", "two"]) await task(repo, name);
  const before = await stateOf(repo);
  const running = start(repo, "merge", "--queue", "one", "two", "--batch");
  await paused();
  await running.signal("SIGKILL");

  await repo.ok("doctor", "--fix");

  assert.deepEqual(await stateOf(repo), before);
});

const UNTIDY_CHECKS = {
  "leaves a report": `touch report.xml; ${NO_BAD}`,
  "commits, and fails": `echo tidy >> one.txt; git commit -qam Format; ${NO_BAD}`,
  "edits one branch's file": "test ! -f bad.txt || echo tidy >> bad.txt",
};

for (const [how, script] of Object.entries(UNTIDY_CHECKS)) {
  test(`a batch finds the culprit with a check that ${how}`, async ({ sandbox }) => {
    const { repo, runs } = await checkedRepo(sandbox, script);
    for (const name of ["one", "bad", "last"]) await task(repo, name);

    const { json } = await repo.gw("merge", "--queue", "one", "bad", "last", "--batch", "--json");

    assert.deepEqual(outcomes(json), ["one landed", "bad check-failed", "last landed"]);
    assert.deepEqual([...new Set((await runs()).map(({ worktree }) => worktree))], ["last"]);
    assert.deepEqual((await repo.branches()).filter((name) => name !== "last"), ["bad", "main"]);
  });
}

test("a commit that is withdrawn during a batch's check does not land", async ({ sandbox }) => {
  const { repo, paused, resume } = await checkedRepo(sandbox, "pause");
  const one = await (await task(repo, "one")).commit("secret.txt");
  await task(repo, "two");
  const { finished } = start(repo, "merge", "--queue", "one", "two", "--batch");

  await paused();
  await one.git("reset", "-q", "--hard", "HEAD^");
  await resume();

  (await finished).expect(0);
  assert.deepEqual([repo.exists("one.txt"), repo.exists("secret.txt")], [true, false]);
});

test("a batch that is killed while it combines the branches leaves none on top of another", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["one", "two"]) await task(repo, name);
  await repo.commit("news.txt");
  const before = await stateOf(repo);
  await repo.gitDir.write("hooks/post-rewrite", "#!/bin/sh\ntest ! -f two.txt || kill -9 0\n", 0o755);
  (await start(repo, "merge", "--queue", "one", "two", "--batch").finished).expect(137);

  await repo.ok("doctor", "--fix");

  assert.deepEqual(await stateOf(repo), before);
});

test("a queue fails if a worktree that has landed cannot be removed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await task(repo, "feat");
  await repo.configure({ hooks: { remove: { pre: "false" } } });

  const { stdout } = (await repo.gw("merge", "--queue", "feat")).expect(1);

  assert.match(stdout, /feat +landed +1 commit on 'main'; the worktree stays/);
  assert.deepEqual([repo.exists("feat.txt"), feat.exists()], [true, true]);
});
