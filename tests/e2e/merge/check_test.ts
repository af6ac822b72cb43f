import { assert, eventually, test } from "../../support/mod.ts";
import { allowFileUrls, umbrella } from "../../support/umbrella.ts";
import { start, stateOf } from "../history/support.ts";
import { checkedRepo, task, treesOfMain } from "./support.ts";

const METHODS = [[], ["--squash"], ["--no-ff"]];
const FORMAT = "echo tidy >> feat.txt && git commit -qam Format";

for (const flags of METHODS) {
  const how = flags[0] ?? "a rebase";

  test(`the check sees the tree that lands, and a failure changes nothing (${how})`, async ({ sandbox }) => {
    const script = 'test "$(git branch --show-current)" = "$GW_BRANCH" && { test ! -f uses.txt || test -f README.md; }';
    const { repo, runs } = await checkedRepo(sandbox, script);
    const [drop, uses] = [await repo.add("drop"), await task(repo, "uses")];
    await drop.git("rm", "-q", "README.md");
    await drop.git("commit", "-qm", "Drop it");

    await drop.ok("merge", ...flags);
    assert.deepEqual(await runs(), [{ worktree: "drop", tree: await repo.git("rev-parse", "main^{tree}") }]);
    const before = await stateOf(repo);

    const { error } = (await uses.gw("merge", "--json", ...flags)).expect(1).json;
    assert.deepEqual([error.code, await stateOf(repo)], ["hook-failed", before]);
    await uses.ok(...error.hint.match(/`gw (update [^`]+)`/)[1].split(" "));
    await uses.refused("hook", "run", "merge.pre");
  });

  test(`a formatter's commit lands without a second check, and can be undone (${how})`, async ({ sandbox }) => {
    const { repo, runs } = await checkedRepo(sandbox, FORMAT);
    const [feat, before] = [await task(repo, "feat"), await repo.head()];

    await feat.ok("merge", ...flags);

    assert.deepEqual([await repo.read("feat.txt"), (await runs()).length, feat.exists()], ["feat\ntidy\n", 1, false]);
    assert.equal(await repo.git("rev-list", "--count", "--first-parent", `${before}..`), flags.length ? "1" : "2");
    await repo.ok("undo", "--last");
    assert.deepEqual([await repo.head(), await feat.branch(), await feat.status()], [before, "feat", ""]);
  });

  test(`commits and edits made during a failed check stay on the branch as it was (${how})`, async ({ sandbox }) => {
    const { repo, paused, resume } = await checkedRepo(sandbox, "pause; exit 1");
    const feat = await task(repo, "feat");
    const [main, head] = [await repo.head(), await feat.head()];
    const { finished } = start(feat, "merge", ...flags);

    await paused();
    await (await (await feat.commit("late.txt")).write("feat.txt", "edited\n")).write("draft.txt");
    await resume();
    (await finished).expect(1);

    assert.deepEqual([await repo.head(), await feat.git("rev-parse", "feat^"), await feat.branch()], [
      main,
      head,
      "feat",
    ]);
    assert.deepEqual([feat.exists("late.txt"), feat.exists("news.txt")], [true, false]);
    assert.equal(await feat.status(), " M feat.txt\n?? draft.txt");
  });
}

test("a conflict is found before any check runs", async ({ sandbox }) => {
  const { repo, runs } = await checkedRepo(sandbox, "true");
  const feat = await task(repo, "feat", "news.txt");

  for (const flags of METHODS) {
    assert.match(await feat.refused("merge", ...flags), /conflicts with 'main' in news\.txt/);
  }

  assert.deepEqual(await runs(), []);
});

test("a target that moves during the check is checked again, and the check's leftovers never land", async ({ sandbox }) => {
  const { repo, runs, paused, resume } = await checkedRepo(sandbox, "touch report.xml; pause");
  const feat = await (await repo.add("feat")).write("feat.txt");
  const { finished } = start(feat, "merge", "--commit", "Finish");

  await paused();
  const moved = await (await repo.commit("later.txt")).head();
  await resume();

  assert.match((await finished).expect(0).stderr, /'main' has moved meanwhile[^]*do not land: report\.xml/);
  assert.deepEqual(await treesOfMain(repo, moved), [(await runs())[1].tree]);
  assert.deepEqual([await repo.git("diff", "--name-only", moved), feat.exists("report.xml")], ["feat.txt", true]);
});

test("git behaves in a check as it does anywhere", async ({ sandbox }) => {
  const script =
    'cd "$(mktemp -d)" && git init -q && git commit -qm x --allow-empty && git switch -qc y && git switch -';
  const { repo } = await checkedRepo(sandbox, script);

  await (await task(repo, "feat")).ok("merge");

  assert.ok(repo.exists("feat.txt"));
});

test("a commit that someone else makes during a passing check does not land unchecked", async ({ sandbox }) => {
  const { repo, runs, paused, resume } = await checkedRepo(sandbox, "test ! -f bad.txt && pause");
  const feat = await task(repo, "feat");
  const [main, head] = [await repo.head(), await feat.head()];
  const { finished } = start(feat, "merge");

  await paused();
  await feat.commit("bad.txt");
  await resume();

  (await finished).expect(1);
  assert.deepEqual([(await runs()).length, await repo.head(), await feat.git("rev-parse", "HEAD^")], [2, main, head]);
  assert.ok(feat.exists("bad.txt"));
});

test("a check that passes only with an uncommitted edit lands nothing", async ({ sandbox }) => {
  const { repo } = await checkedRepo(sandbox, "echo mended > feat.txt");
  const feat = await task(repo, "feat");
  const tips = await repo.git("rev-parse", "main", "feat");

  assert.match(await feat.refused("merge"), /edited during the check.*feat\.txt/);

  assert.deepEqual([await repo.git("rev-parse", "main", "feat"), await feat.read("feat.txt")], [tips, "mended\n"]);
});

test("a commit that builds on the target's files keeps the branch rebased", async ({ sandbox }) => {
  const { repo } = await checkedRepo(sandbox, "echo more >> news.txt; git commit -qam More; exit 1");
  const feat = await task(repo, "feat");

  assert.match(await feat.refused("merge"), /'feat' stays on top of its target/);

  assert.deepEqual([await feat.read("news.txt"), await feat.status()], ["news.txt\nmore\n", ""]);
  assert.equal(await feat.git("rev-parse", "HEAD~2"), await repo.head());
});

test("a long-lived branch does not move during its check", async ({ sandbox }) => {
  const { repo, runs } = await checkedRepo(sandbox, "test -f news.txt && ! git cat-file -e develop:news.txt");
  const develop = await task(repo, "develop");
  const head = await develop.head();

  await develop.ok("merge", "--no-ff");

  assert.deepEqual([await develop.branch(), await develop.head()], ["develop", head]);
  assert.equal((await runs())[0].tree, await repo.git("rev-parse", "main^{tree}"));
});

test("only a merge to the same target waits for a check, says for whom, and outlives a kill", async ({ sandbox }) => {
  const { repo, paused } = await checkedRepo(sandbox, "pause");
  await repo.git("branch", "develop");
  const [slow, next, other] = [
    await task(repo, "slow"),
    await task(repo, "next"),
    await task(repo, "other", "o", "develop"),
  ];
  const head = await slow.head();
  const first = start(slow, "merge");
  await paused();

  await other.ok("merge");
  await repo.add("more", "--no-fetch");
  for (const line of ["update --no-fetch", "remove more", "undo --last", "lock slow", "list"]) {
    await repo.ok(...line.split(" "));
  }
  const said = sandbox.folder("said");
  const waiting = sandbox.run(["sh", "-c", 'gw merge 2>"$0"', said.path], { cwd: next.path });
  const isTold = async () =>
    said.exists() && /Waiting for the merge of 'slow' \(process \d+\)/.test(await said.read("."));
  await eventually(isTold, "the second merge to wait");
  await first.signal("SIGKILL");

  (await waiting).expect(0);
  assert.deepEqual([repo.exists("next.txt"), repo.exists("slow.txt"), await slow.head()], [true, false, head]);
});

test("a check may call gw, but not merge to its own target", async ({ sandbox }) => {
  const script = "gw list && gw diff --stat && gw update --no-fetch && gw add side && ! gw -C ../next merge 2> ../said";
  const { repo } = await checkedRepo(sandbox, script);
  const [feat, next] = [await task(repo, "feat"), await task(repo, "next")];

  await feat.ok("merge");

  assert.match(await next.read("../said"), /has the turn/);
  assert.deepEqual([repo.exists("feat.txt"), repo.place("side").exists()], [true, true]);
});

test("of eight merges at once with two bad pairs, main only ever gets what passes", async ({ sandbox }) => {
  const script = "! { test -f a.txt && test -f b.txt; } && ! { test -f c.txt && test -f d.txt; }";
  const { repo, runs } = await checkedRepo(sandbox, script);
  const [names, before] = [[..."abcdefgh"], await repo.head()];
  for (const name of names) await task(repo, name);
  const heads = await Promise.all(names.map((name) => repo.place(name).head()));

  const codes = await Promise.all(names.map(async (name) => (await repo.place(name).gw("merge")).code));

  assert.deepEqual([codes[0] + codes[1], codes[2] + codes[3], ...codes.slice(4)], [1, 1, 0, 0, 0, 0]);
  const [trees, checked] = [await treesOfMain(repo, before), (await runs()).map(({ tree }) => tree)];
  assert.deepEqual([trees.length, checked.length], [6, 8]);
  for (const tree of trees) {
    assert.doesNotMatch(await repo.git("ls-tree", "--name-only", tree), /a\.txt\nb\.txt|c\.txt\nd\.txt/);
    assert.ok(checked.includes(tree));
  }
  for (const [at, name] of names.entries()) if (codes[at]) assert.equal(await repo.place(name).head(), heads[at]);
});

test("--commit commits what was forgotten, and gives it back after a failure or an undo", async ({ sandbox }) => {
  const { repo } = await checkedRepo(sandbox, "test -f fix.txt", {
    files: { ".gitignore": ".env\n", "old.txt": "old\n" },
  });
  const feat = await (await (await repo.add("feat")).write("new/$(id).txt")).write(".env");
  await feat.git("rm", "-q", "old.txt");
  const forgotten = await stateOf(repo);

  assert.match((await feat.ok("merge", "--commit", "Add it", "-n")).stdout, /Would first commit old\.txt, new\//);
  await feat.refused("merge", "--commit", "Add it");
  assert.deepEqual(await stateOf(repo), forgotten);
  await repo.gitDir.write("hooks/commit-msg", '#!/bin/sh\ngrep -q Add "$1"\n', 0o755);
  await feat.refused("merge", "--commit", "stuff");
  assert.deepEqual(await stateOf(repo), forgotten);

  await feat.write("fix.txt");
  const mended = await stateOf(repo);
  await feat.ok("merge", "--commit", "Add it");
  assert.equal(
    await repo.git("show", "--format=%s", "--name-status"),
    "Add it\n\nA\tfix.txt\nA\tnew/$(id).txt\nD\told.txt",
  );
  await repo.ok("undo", "--last");
  assert.deepEqual(await stateOf(repo), mended);
  (await feat.gw("merge", "--commit", " ")).expect(2);
});

test("a merge that is typed as for git is refused with the command that was meant", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await (await repo.add("feat")).commit("feat.txt");
  await repo.git("branch", "bare");

  const [, meant] = (await repo.refused("merge", "feat")).match(/run `gw ([^`]+)`/)!;
  assert.match(await repo.refused("merge", "bare"), /`gw add bare`, and there `gw merge main`/);
  await repo.ok(...meant.split(" "));

  assert.deepEqual([repo.exists("feat.txt"), feat.exists()], [true, false]);
});

for (const line of ["gw merge", "gw merge --queue hotfix"]) {
  test(`${line} takes the shell to the target's worktree, where an undo finds it`, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.upstreamCommit("line.txt", undefined, "release/1.0");
    const release = await repo.add("release/1.0");
    const hotfix = await (await repo.add("hotfix", "release/1.0")).commit("fix.txt");

    const script = `eval "$(gw shell-init bash)"; ${line} >&2; pwd`;
    assert.equal((await sandbox.run(["bash", "-c", script], { cwd: hotfix.path })).text, release.path);

    await release.ok("undo", "--last");
    assert.deepEqual([release.exists("fix.txt"), hotfix.exists("fix.txt")], [false, true]);
  });
}

test("a worktree that is switched during the check lands neither branch", async ({ sandbox }) => {
  const { repo, paused, resume } = await checkedRepo(sandbox, "pause");
  const feat = await task(repo, "feat");
  const tips = await repo.git("rev-parse", "main", "feat");
  const { finished } = start(feat, "merge");

  await paused();
  await feat.git("switch", "-qc", "spike");
  await feat.commit("spike.txt");
  await resume();

  assert.match((await finished).expect(1).stderr, /'feat' changed after it was checked/);
  assert.deepEqual([await repo.git("rev-parse", "main", "feat"), feat.exists("spike.txt")], [tips, true]);
});

test("a check sees the submodule commits that land, and an edit in a submodule stops it", async ({ sandbox }) => {
  const { shop, api, upstreamCommit } = await umbrella(sandbox, { parts: ["api"], wokfile: null });
  await allowFileUrls(sandbox);
  const feat = await task(shop, "feat");
  await upstreamCommit("api", "new.txt");
  await api.git("pull", "-q");
  await shop.git("commit", "-qam", "Take the new api");
  const before = await stateOf(shop, feat.at("api"));

  await shop.configure({ hooks: { merge: { pre: "test ! -f api/new.txt" } } });
  await feat.refused("merge");
  await Deno.remove(shop.at(".gw").path, { recursive: true });
  assert.deepEqual(await stateOf(shop, feat.at("api")), before);

  await shop.configure({ hooks: { merge: { pre: "echo mended > api/README.md" } } });
  assert.match(await feat.refused("merge"), /edited during the check.*api\/README\.md/);
  await feat.at("api").git("checkout", "README.md");
  await shop.configure({ hooks: { merge: { pre: "test -f api/new.txt" } } });
  await feat.ok("merge");
  assert.deepEqual([shop.exists("feat.txt"), feat.exists()], [true, false]);
});

for (const flags of METHODS) {
  test(`a kill during the check is taken back, and a kept branch is merged (${flags[0] ?? "a rebase"})`, async ({ sandbox }) => {
    const { repo, paused } = await checkedRepo(sandbox, `pause; ${FORMAT}`);
    const feat = await task(repo, "feat");
    const before = await stateOf(repo);
    const running = start(feat, "merge", ...flags);
    await paused();
    await running.signal("SIGKILL");

    await repo.ok("doctor", "--fix");
    assert.deepEqual(await stateOf(repo), before);

    await feat.ok("merge", "--keep", ...flags);
    assert.deepEqual([await feat.read("feat.txt"), (await repo.listed()).feat.merged], ["feat\ntidy\n", true]);
  });
}
