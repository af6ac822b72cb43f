import { testOnForges } from "../../support/forge/server.ts";
import { assert } from "../../support/mod.ts";

testOnForges("a plain push updates the pull request, and the commits are then pushed", async ({ repo, forge }) => {
  await repo.configure({ prFormat: "{number}-{author}-{title}" });
  const title = "Fix: the $(login) page!";
  await forge.propose({ number: 1, branch: "fix/login", title });
  await forge.propose({ number: 2, branch: "patch-1", title, fork: "ada/app" });
  await forge.propose({ number: 3, branch: "c++(1)", title, fork: "ada/app" });

  for (const { number, branch, fork } of forge.proposals) {
    const name = `${number}-ada-fix-the-login-page`;
    const tree = await repo.add(`#${number}`);
    assert.equal(tree.path, repo.place(name).path);
    await tree.commit("mine.txt");
    assert.equal((await repo.listed())[name].unpushed, 1);
    await tree.git("push", "-q");
    assert.equal(await forge.folder(fork).git("rev-parse", branch), await tree.head());
    const { unpushed, ahead, gone } = (await repo.listed())[name];
    assert.deepEqual({ unpushed, ahead, gone }, { unpushed: 0, ahead: 0, gone: false });
  }
  assert.deepEqual(await forge.folder().branches(), ["fix/login", "main"]);
  // The forge's own ref has not caught up with the push yet.
  await repo.ok("pr", "3");
  assert.equal((await repo.listed())["3-ada-fix-the-login-page"].unpushed, 0);
  assert.equal((await repo.git("config", "--get-all", `remote.${forge.url("ada/app")}.fetch`)).split("\n").length, 2);
});

testOnForges("undo forgets the fork that a pull request came from, also after a repeat", async ({ repo, forge }) => {
  await forge.propose({ number: 1, branch: "patch-1", fork: "ada/app" });
  const config = () => repo.git("config", "--local", "--list");
  const before = await config();
  const tree = await repo.add("#1");
  assert.match(await config(), /skipfetchall=true/);
  await repo.ok("pr", "1");

  await tree.ok("undo", "--last");

  assert.equal(await config(), before);
});

testOnForges("a fork's branch does not take a name that means something here", async ({ repo, forge }) => {
  const before = await repo.head();

  for (const [number, branch] of [[1, "main"], [2, "origin/main"]] as const) {
    const { head } = await forge.propose({ number, branch, fork: "ada/app" });
    const run = await repo.ok("pr", `${number}`);
    assert.ok(run.stderr.includes(`git push ${forge.url("ada/app")} HEAD:${branch}`), run.stderr);
    assert.equal(await repo.git("rev-parse", `pr-${number}`), head);
  }
  assert.equal(await repo.head(), before);

  await (await repo.place("pr-1").commit("mine.txt")).git("push", "-q", forge.url("ada/app"), "HEAD:main");
  assert.equal((await repo.listed())["pr-1"].unpushed, 0);
});

testOnForges("two forks' branches of one name stay apart", async ({ repo, forge }) => {
  await forge.propose({ number: 1, branch: "patch-1", fork: "ada/app" });
  await forge.propose({ number: 2, branch: "patch-1", fork: "bob/app" });
  await forge.propose({ number: 3, branch: "main", fork: "bob/app" });
  const before = await repo.head();

  for (const { number } of forge.proposals) await repo.ok("pr", `${number}`);
  const heads = await repo.git("rev-parse", "patch-1", "pr-2", "pr-3", "main");
  assert.deepEqual(heads.split("\n"), [...forge.proposals.map(({ head }) => head), before]);
  assert.equal(await repo.git("config", "branch.patch-1.remote"), forge.url("ada/app"));
});

testOnForges("when the forge does not answer it says why, and a later run mends the upstream", async (context) => {
  const { repo, forge, program } = context;
  const { head } = await forge.propose({ number: 1, branch: "fix" });
  await forge.propose({ number: 2, branch: "patch-1", fork: "ada/app" });
  await forge.propose({ number: 3, branch: "other" });

  forge.fault = "silent";
  assert.match((await repo.ok("pr", "1")).stderr, new RegExp(`${program} got no answer from ${forge.host} in 5`));
  assert.equal(await repo.place("pr-1").head(), head);
  forge.fault = 502;
  assert.match((await repo.ok("pr", "2")).stderr, new RegExp(`${program} failed.*502`));
  forge.release();
  await forge.logOut();
  assert.match(
    (await repo.ok("pr", "3", "-b", "mine")).stderr,
    new RegExp(`not logged in.*\\n.*${program} auth login`),
  );
  await forge.logIn();

  for (const { number, branch, fork } of forge.proposals.slice(0, 2)) {
    const tree = await repo.place(`pr-${number}`).commit("mine.txt");
    const run = await repo.ok("pr", `${number}`);
    assert.equal(run.text, tree.path);
    assert.equal(await tree.git("config", `branch.${branch}.gwBase`), "main");
    assert.doesNotMatch(run.stderr, /warning|To update/);
    await tree.git("push", "-q");
    assert.equal(await forge.folder(fork).git("rev-parse", branch), await tree.head());
  }
  assert.match((await repo.ok("pr", "3")).stderr, /git push origin HEAD:other`/);
  assert.equal(await repo.git("config", "branch.mine.merge"), "refs/heads/other");
});

testOnForges("it says that a pull request is over, and no push brings its branch back", async ({ repo, forge }) => {
  const early = await forge.propose({ number: 1, branch: "fix" });
  await repo.ok("pr", "1");
  early.state = "merged";
  await forge.propose({ number: 2, branch: "idea", state: "closed" });
  await forge.folder().git("branch", "-D", "fix", "idea");

  for (const { number, state } of forge.proposals) {
    const run = await repo.ok("pr", `${number}`, "--json");
    assert.match(run.stderr, new RegExp(`Pull request ${number} is ${state}`));
    assert.equal(run.json.state, state);
    await (await repo.place(`pr-${number}`).commit("late.txt")).tryGit("push");
  }
  assert.deepEqual(await forge.folder().branches(), ["main"]);
  assert.equal((await repo.listed())["pr-1"].unpushed, 1);
});

testOnForges("a branch that lives on after its pull request keeps its upstream", async ({ repo, forge }) => {
  await forge.propose({ number: 1, branch: "develop", state: "merged" });
  const develop = await repo.add("develop");

  assert.equal((await repo.ok("pr", "1")).text, develop.path);
  assert.equal(await develop.git("rev-parse", "--abbrev-ref", "@{upstream}"), "origin/develop");
  (await repo.tryGit("config", "branch.develop.gwRequest")).expect(1);
});

testOnForges("pushes go to a fork only while it takes them", async ({ repo, forge }) => {
  const proposal = await forge.propose({ number: 1, branch: "patch-1", fork: "ada/app", allowsEdits: false });
  const pushes = async (file: string) => {
    const { stderr } = await repo.ok("pr", "1");
    const tree = await repo.place("pr-1").commit(file);
    await tree.tryGit("push");
    const arrived = await forge.folder("ada/app").git("rev-parse", "patch-1") === await tree.head();
    assert.equal(/ada\/app does not let you push/.test(stderr), !arrived, stderr);
    return arrived;
  };

  assert.ok(!await pushes("a"));
  proposal.allowsEdits = true;
  assert.ok(await pushes("b"));
  forge.projects["team/app"].writable = false;
  assert.ok(!await pushes("c"), "edits are allowed only to the project's maintainers");
  forge.projects["ada/app"].writable = true;
  assert.ok(await pushes("d"), "the fork's own writers need no leave");
  assert.deepEqual(await forge.folder().branches(), ["main"]);

  proposal.forkDeleted = true;
  assert.match((await repo.ok("pr", "1")).stderr, /its fork is gone/);
});

testOnForges("in a fork, one's own pull request is one's own branch", async ({ repo, forge }) => {
  await forge.fork("me/app", { writable: true });
  await forge.propose({ number: 1, branch: "mine", fork: "me/app", allowsEdits: false });
  await forge.propose({ number: 2, branch: "theirs" });
  await repo.git("remote", "set-url", "origin", forge.url("me/app"));
  await repo.git("remote", "add", "upstream", forge.url("team/app"));
  await repo.git("config", "remote.pushDefault", "origin");
  const mine = await repo.add("mine");

  assert.equal((await repo.ok("pr", "1")).text, mine.path);
  assert.equal(await repo.git("remote"), "origin\nupstream");
  const theirs = await (await repo.add("#2")).commit("review.txt");
  assert.equal(await repo.git("config", "branch.theirs.gwBaseRemote"), "upstream");
  await theirs.git("push", "-q");
  assert.equal(await forge.folder().git("rev-parse", "theirs"), await theirs.head());
});

testOnForges("a fork's URL is forgotten once no branch needs it", async ({ repo, forge }) => {
  for (const [index, fork] of ["ada/app", "bob/app", "cy/app"].entries()) {
    await forge.propose({ number: index + 1, branch: `patch-${index + 1}`, fork });
  }
  await repo.ok("pr", "3", "--dry-run");
  assert.equal(await repo.git("remote"), "origin");
  for (const { number, fork } of forge.proposals.slice(0, 2)) {
    await repo.ok("pr", `${number}`);
    await repo.git("config", `remote.${forge.url(fork!)}.gwUsed`, "2020-01-01T00:00:00Z");
  }
  await repo.ok("remove", "pr-1", "--delete-branch");

  await repo.ok("pr", "3");
  assert.deepEqual((await repo.git("remote")).split("\n"), [forge.url("bob/app"), forge.url("cy/app"), "origin"]);
});
