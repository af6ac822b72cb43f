import { LARGE_FILES, namedEntries, useLfs } from "../../support/keeping.ts";
import { assert, LAYOUTS, Terminal, test } from "../../support/mod.ts";
import { stateOf } from "../history/support.ts";
import { cloneWithNotebook, refuses, runNotebook } from "../keeping/support.ts";
import { listed, picture, project, sh, storeOf, take, work } from "./support.ts";

for (
  const accident of [
    "git reset --hard",
    "git clean -fdx",
    "git checkout -- .",
    "rm -rf ./* .env",
    "git reset --hard HEAD~1",
    "git add soon.txt; git stash -a; git stash drop",
    "git checkout -f --detach main; git branch -D feat",
    "rm -r new src; echo file >new; ln -s .. src",
  ]
) {
  test(`a rewind mends \`${accident}\`, and can be undone and redone, after git gc too`, async ({ sandbox }) => {
    const { repo, feat } = await project(sandbox);
    await work(feat);
    const before = await picture(feat);
    await take(feat);
    await sh(feat, accident);
    await repo.collectGarbage();
    const after = await picture(feat);

    assert.match((await feat.ok("rewind", "--dry-run")).stdout, /^Would rewind 'feat' to \w{8} /);
    assert.deepEqual(await picture(feat), after);
    await feat.ok("rewind");
    assert.deepEqual(await picture(feat), before);

    await repo.collectGarbage();
    await feat.ok("undo", "--last");
    assert.deepEqual(await picture(feat), after);
    await repo.collectGarbage();
    await feat.ok("redo");
    assert.deepEqual(await picture(feat), before);
  });
}

for (const layout of LAYOUTS) {
  test(`a worktree is rebuilt when its folder, record and branch are gone: ${layout}`, async ({ sandbox }) => {
    const { repo, feat } = await project(sandbox, { layout });
    await repo.configure({ hooks: { checkout: { post: "cp notes.txt ../../seen" } } });
    await work(feat);
    const before = await picture(feat);
    await take(feat);
    await sh(repo, `git worktree remove --force '${feat.path}'; git branch -D feat`);
    await repo.collectGarbage();

    assert.match(
      await repo.refused("undo"),
      /A checkpoint has 'feat', which is gone. `gw rewind \w{8}` brings it back/,
    );
    assert.match((await repo.ok("rewind", "feat", "-n")).stdout, /^Would build 'feat'[^]*notes.txt/);
    assert.equal((await repo.ok("rewind", "feat")).text, feat.path);

    assert.deepEqual(await picture(feat), before);
    assert.equal(await feat.read("../../seen"), "notes\n");
    assert.deepEqual((await listed(repo)).map(({ gone, lost }) => [gone, lost?.madeGood]), [[false, undefined], [
      false,
      true,
    ]]);
    await feat.ok("undo", "--last");
    assert.deepEqual([feat.exists(), (await repo.branches()).includes("feat")], [false, false]);
  });
}

test("a bare rewind finds a deleted folder, and a worktree that was made again in its place", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await take(repo);
  await repo.write("README.md", "mine\n");
  await work(feat);
  const before = await picture(feat);
  await take(feat);

  await Deno.remove(feat.path, { recursive: true });
  await repo.ok("rewind");
  assert.deepEqual([await picture(feat), await repo.read("README.md")], [before, "mine\n"]);

  await sh(repo, `git worktree remove --force '${feat.path}'; git worktree add '${feat.path}' feat`);
  await feat.ok("rewind");
  assert.deepEqual(await picture(feat), before);
});

test("checkpoints follow a worktree that moves, and one in the trash is not lost", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await take(await feat.write("notes.txt"));
  await repo.ok("move", "feat", "other");
  const [other, again] = [repo.place("other"), await repo.worktree("feat")];

  assert.match(await again.refused("rewind"), /'feat' has no checkpoint/);
  await other.git("clean", "-fq");
  await other.ok("rewind");
  assert.deepEqual([other.exists("notes.txt"), await other.branch()], [true, "other"]);

  await repo.ok("remove", "--force", "other");
  assert.match(await repo.refused("rewind"), /has no checkpoint/);
  assert.match((await repo.ok("rewind", "other")).stderr, /The trash has the whole worktree/);
});

test("a bare rewind passes over later checkpoints, and loses none of the later work", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await sh(feat, "echo draft >notes.txt; echo mine >README.md");
  const id = await take(feat);
  for (
    const step of [
      "git reset --hard; git clean -f",
      "echo two >two.txt; git add .; git commit -m Two",
      "echo theirs >README.md; echo new >new.txt",
    ]
  ) {
    await sh(feat, step);
    await take(feat);
  }
  const head = await feat.head();
  assert.deepEqual((await listed(feat)).map(({ lost }) => lost), [null, null, null, {
    files: ["README.md", "notes.txt"],
    commits: false,
    madeGood: false,
  }]);
  assert.match(
    (await feat.ok("rewind", "--list")).stdout,
    new RegExp(`^${id} +just now +feat +README.md, notes.txt$`, "m"),
  );
  assert.ok((await feat.refused("undo")).includes("`gw rewind feat` brings it back"));

  const { stderr } = await feat.ok("rewind");

  assert.match(stderr, /back: notes.txt\n +replaced, and kept in the trash: README.md\n/);
  assert.deepEqual([await feat.head(), await feat.status()], [head, " M README.md\n?? new.txt\n?? notes.txt"]);
  assert.equal(await feat.read("README.md"), "mine\n");
  assert.equal((await listed(feat)).at(-1).lost.madeGood, true);
  assert.doesNotMatch(await repo.refused("undo"), /checkpoint/);
  await feat.ok("undo", namedEntries(stderr)[0]);
  assert.deepEqual([await feat.read("README.md"), await feat.read("notes.txt")], ["theirs\n", "draft\n"]);
});

test("of two losses the newer comes back first, and with none the newest checkpoint that differs", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  for (const step of ["echo 1 >first", "rm first", "echo 2 >second", "rm second"]) {
    await take(await sh(feat, step).then(() => feat));
  }

  assert.match((await feat.ok("rewind")).stderr, /back: second\nAlso lost, after another checkpoint: first\./);
  assert.match((await feat.ok("rewind")).stderr, /back: first\n`gw undo/);
  assert.match(await feat.refused("rewind"), /No checkpoint has anything that 'feat' lacks/);

  await take(await feat.write("first", "spoilt\n"));
  await feat.ok("rewind");
  assert.equal(await feat.read("first"), "1\n");
});

test("committing, amending, squashing, renaming and cleaning a log away are no losses", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await repo.upstreamCommit("news.txt");
  for (
    const step of [
      "echo a >a; echo log >run.log",
      "mv a b; rm run.log",
      "git add b",
      "echo more >>b; git commit -am B",
      "git commit --amend -m Better",
      "git reset --soft HEAD~2",
      "git commit -m Squashed",
      "git fetch; git rebase origin/main",
      "echo c >README.md",
      "git commit -am C; git switch --detach origin/main",
      "git switch feat",
    ]
  ) {
    await sh(feat, step);
    await take(feat);
  }

  assert.deepEqual((await listed(feat)).map(({ lost }) => lost), Array(11).fill(null));
});

test("a reset to a newer commit, an emptied file and a dropped staged version are losses", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await repo.upstreamCommit("README.md", "theirs\n");
  await feat.push();
  for (
    const step of [
      "echo mine >README.md",
      "git fetch; git branch kept; git reset --hard origin/main; echo a >a",
      ": >a; echo staged >b; git add b; echo edited >b",
      "git reset",
    ]
  ) {
    await sh(feat, step);
    await take(feat);
  }

  assert.deepEqual((await listed(feat)).map(({ lost }) => lost?.files), [undefined, ["b"], ["a"], ["README.md"]]);
});

test("dropped commits come back on a new branch if the old one has moved on", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  const dropped = await feat.head();
  await take(feat);
  await feat.git("reset", "-q", "--hard", "HEAD~1");
  const later = await (await feat.commit("two.txt")).head();
  await repo.collectGarbage();

  assert.match(
    (await feat.ok("rewind")).stderr,
    /commits: on the new branch 'feat-rewound', since 'feat' has moved on/,
  );

  assert.deepEqual([await feat.head(), await feat.git("rev-parse", "feat-rewound")], [later, dropped]);
  assert.deepEqual([await feat.status(), feat.exists("two.txt")], ["?? one.txt", true]);
  await feat.ok("undo", "--last");
  await Deno.remove(storeOf(repo).path, { recursive: true });
  await repo.collectGarbage();
  await feat.ok("redo");
  assert.equal(await feat.git("show", "feat-rewound:one.txt"), "one.txt");
});

test("with no remote and with no commit, the same holds", async ({ sandbox }) => {
  const tree = await sandbox.folder("alone").write("first.txt");
  await sh(tree, "git init; git add .");
  const unborn = await picture(tree);
  await take(tree);
  await sh(tree, "git rm -f first.txt");
  await tree.ok("rewind");
  assert.deepEqual(await picture(tree), unborn);

  await (await tree.commit("second.txt")).commit("third.txt");
  const before = await picture(tree);
  await take(tree);
  await sh(tree, "git update-ref -d HEAD; git rm -rf .; git reflog expire --expire=now --all; git gc --prune=now");
  await tree.ok("rewind");
  assert.deepEqual(await picture(tree), before);
  await tree.git("fsck");
});

test("paths after -- bring back only those, from any folder", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await work(feat);
  const id = await take(feat);
  await sh(feat, "git reset --hard HEAD~1; git clean -fdx");
  const head = await feat.head();

  await feat.at("src").ok("rewind", "--", "../README.md");
  await repo.ok("rewind", id.slice(0, 5), "--", "new/");

  assert.deepEqual([await feat.head(), await feat.status()], [head, "MM README.md\n?? new/deep/data\n?? new/link"]);
  assert.match((await refuses(feat, "not-found", "rewind", id, "--json", "--", "nope")).message, /has no nope/);
  assert.match((await feat.gw("rewind", id, "--", "/etc/hosts")).expect(2).stderr, /is not in 'feat'/);
  assert.match((await feat.gw("rewind", id, "notes.txt")).expect(2).stderr, /Paths go after two dashes/);
  assert.match(await feat.refused("rewind", "faet"), /No checkpoint or worktree is called 'faet'[^]*'feat'/);
});

test("--as puts a checkpoint into a new worktree, and leaves the old one", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await work(feat);
  const before = await picture(feat);
  await take(feat);
  await sh(feat, "git reset --hard HEAD~1; git clean -fdx");
  const after = await picture(feat);

  await refuses(feat, "already-exists", "rewind", "--as", "main");
  assert.equal((await feat.ok("rewind", "--as", "saved")).text, repo.place("saved").path);

  assert.deepEqual(await picture(repo.place("saved")), before.with(0, before[0].replace("feat", "saved")));
  assert.deepEqual(await picture(feat), after);
});

for (const operation of ["merge", "rebase"]) {
  test(`a half-resolved conflict comes back, during the ${operation} and after its abort`, async ({ sandbox }) => {
    const { repo, feat } = await project(sandbox);
    for (const tree of [repo, feat]) await sh(tree, "pwd >a; pwd >b; git add .; git commit -m Both");
    await sh(feat, `git ${operation} main || :; echo resolved >a; git add a; echo half >>b`);
    const before = await picture(feat);
    await take(feat);

    await sh(feat, "git checkout HEAD -- a b");
    const spoilt = await picture(feat);
    assert.doesNotMatch((await feat.ok("rewind")).stderr, /does not resume/);
    assert.deepEqual(await picture(feat), before);
    await feat.ok("undo", "--last");
    assert.deepEqual(await picture(feat), spoilt);

    await feat.git(operation, "--abort");
    const tip = await feat.head();
    assert.match((await feat.ok("rewind")).stderr, /was (merging|rebasing) then.* does not resume that/);
    assert.deepEqual([await picture(feat), await feat.git("rev-parse", "feat")], [before, tip]);
  });
}

test("bytes that git does not see come back: stripped outputs, line ends, hidden edits", async ({ sandbox }) => {
  const repo = await cloneWithNotebook(sandbox);
  await (await repo.commit("local.conf")).commit("other.conf");
  await runNotebook(repo);
  await sh(
    repo,
    `git config core.autocrlf input; printf 'a\\r\\n' >dos.txt; git add dos.txt; echo mine | tee local.conf >other.conf
    git update-index --assume-unchanged local.conf; git update-index --skip-worktree other.conf`,
  );
  const before = await picture(repo);
  await take(repo);
  await sh(repo, "rm a.nb ./*.conf; git read-tree --empty; git reset --hard; git clean -f");

  assert.deepEqual((await listed(repo))[0].lost.files.sort(), ["a.nb", "dos.txt", "local.conf", "other.conf"]);
  await repo.ok("rewind");

  assert.deepEqual(await picture(repo), before);
});

test("large files in LFS come back after git lfs prune", { needs: ["git-lfs"] }, async ({ sandbox }) => {
  await useLfs(sandbox);
  const { repo, feat } = await project(sandbox, { files: { ".gitattributes": LARGE_FILES } });
  await feat.commit("committed.bin");
  await (await feat.write("staged.bin")).git("add", ".");
  const before = await picture(feat);
  await take(feat);
  await sh(repo, `git worktree remove --force '${feat.path}'; git branch -D feat; rm -r .git/lfs/objects`);
  await repo.collectGarbage();

  await repo.ok("rewind", "feat");

  assert.deepEqual(await picture(feat), before);
});

test("odd names, a sparse checkout and a submodule's files come back", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  const { url } = await sandbox.remote("lib");
  await feat.git("-c", "protocol.file.allow=always", "submodule", "add", url, "lib");
  await sh(
    feat,
    "git commit -m Lib; git sparse-checkout set --skip-checks lib; echo edited >lib/README.md; echo new >lib/new.txt",
  );
  for (const name of ["-rf", "a b", 'q"\\x', "line\nbreak", "*", ":(top)x", "é日本", "end\r"]) await feat.write(name);
  await feat.git("add", "--", ":(literal)*", "line\nbreak");
  const before = await picture(feat);
  await take(feat);
  await sh(feat, "git reset --hard; git clean -fd; git -C lib reset --hard; git -C lib clean -f");

  await feat.ok("rewind");

  assert.deepEqual(await picture(feat), before);
});

test("an undo of a rewind refuses once it has been built on", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  await sh(feat, "echo staged >a; git add a");
  await take(feat);
  await feat.git("reset", "--hard");
  await feat.ok("rewind");

  await feat.write("a", "edited\n");
  await refuses(feat, "unsaved-work", "undo", "--last");
  await feat.git("add", "a");
  await refuses(feat, "unsaved-work", "undo", "--last");
  await feat.git("commit", "-m", "Later");
  await refuses(feat, "diverged", "undo", "--last");
});

test("a copy that is damaged changes nothing, and a line that is cut short spoils no other", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await take(await feat.write("a"));
  await sh(storeOf(repo), `printf '\\n{"version":1,"id":"cut' >>"$(ls ./*.jsonl)"`);
  await take(await feat.write("b"));
  await sh(storeOf(repo), "rm -r objects/??");
  await feat.git("clean", "-fq");
  const before = await stateOf(feat);

  assert.match(await feat.refused("rewind"), /The copy that gw kept of b is damaged or gone/);

  assert.deepEqual(await stateOf(feat), before);
  await feat.ok("rewind", "--", "a");
  assert.equal(await feat.status(), "?? a");
});

test(
  "-i shows what each checkpoint would change, and rewinds to the chosen one",
  { needs: ["tmux"] },
  async ({ sandbox }) => {
    const { feat } = await project(sandbox);
    await take(await feat.write("notes.txt", "first idea\n"), "-m", "early");
    await take(await feat.write("notes.txt", "second idea\n"), "-m", "late");
    await feat.write("notes.txt", "rubbish\n");
    await refuses(feat, "needs-answer", "rewind", "-i");
    const terminal = await Terminal.open(sandbox, { cwd: feat.path, columns: 80, rows: 24 });

    await terminal.start("gw rewind -i");
    await terminal.waitFor(/❯ \w{8} +just now +feat +late[^]*-rubbish\n +\+second idea/);
    await terminal.type("earl");
    await terminal.waitFor(/Rewind to: earl +1\/2[^]*\+first idea/);
    await terminal.press("Enter");
    await terminal.waitFor(/Rewound 'feat' to \w{8} \(just now: early\)/);

    assert.equal(await feat.read("notes.txt"), "first idea\n");
  },
);

test("a bare rewind spares what has been committed since, and an id takes that back too", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  await sh(feat, "echo draft >notes.txt; echo first >src/old.ts");
  const id = await take(feat);
  await sh(feat, "rm notes.txt; echo final | tee src/old.ts >src/app.ts; git commit -am Done");

  const { stderr } = await feat.ok("rewind");

  assert.match(stderr, /committed since stays in src\/old.ts, src\/app.ts/);
  assert.equal(await feat.status(), "?? notes.txt");
  assert.match(
    (await feat.ok("rewind", id)).stderr,
    /back, over what has been committed since: src\/app.ts, src\/old.ts/,
  );
  assert.deepEqual([await feat.read("src/app.ts"), await feat.git("diff", "--cached")], ["app\n", ""]);
});

test("a rewind during a merge that has begun since leaves the merge alone", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await (await repo.commit("one.txt", "theirs\n")).commit("src/app.ts", "theirs\n");
  await take(await feat.write("README.md", "mine\n"));
  await sh(feat, "git checkout .; git merge main || :");

  assert.match((await feat.ok("rewind")).stderr, /is still merging, so only what was uncommitted/);

  assert.equal(await feat.status(), " M README.md\nAA one.txt\nM  src/app.ts");
});

test("a loss that is made good stays so, whatever becomes of the work", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await take(await feat.write("notes.txt"));
  await sh(
    feat,
    "git reset --hard HEAD~1; git clean -f; gw rewind; echo other >notes.txt; git add .; git commit --amend -m All",
  );

  await feat.commit("long.txt", "1\n2\n3\n4\n5\n6\n");
  for (
    const step of ["echo mine >>long.txt", "git stash", "sed -i s/1/one/ long.txt; git commit -am One; git stash pop"]
  ) {
    await sh(feat, `${step}; gw checkpoint`);
  }

  assert.deepEqual((await listed(repo)).flatMap(({ lost }) => lost?.madeGood ?? []), [true, true]);
});

test("deleted committed files are a loss that counts for less, and a deleted worktree for more than an edit", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  for (const step of ["echo a >notes.txt", "rm notes.txt", "rm -r src", "echo 1 >later", "echo 2 >later"]) {
    await sh(repo, `${step}; gw checkpoint`);
  }
  for (const step of ["echo t >scratch", "rm scratch", "echo w >work"]) await sh(feat, `${step}; gw checkpoint`);
  await Deno.remove(feat.path, { recursive: true });
  const rewound = async () => (await repo.ok("rewind", "--json")).json.restored;

  assert.deepEqual(await rewound(), ["notes.txt", "src/app.ts", "src/old.ts"]);
  await sh(repo, "rm -r src; gw checkpoint; echo 3 >new; gw checkpoint; echo 4 >new");
  assert.deepEqual(await rewound(), ["src/app.ts", "src/old.ts"]);
  assert.deepEqual([await rewound(), await repo.read("new")], [["work"], "4\n"]);
});

test("a second bare rewind does not undo the first, and goes further back only if nothing was lost", async ({ sandbox }) => {
  const { repo, feat } = await project(sandbox);
  await sh(feat, "gw checkpoint; echo mine >README.md; gw checkpoint; git reset --hard; gw checkpoint; gw rewind");
  assert.match(await feat.refused("rewind"), /No checkpoint has anything/);

  await sh(repo, "for n in 1 2; do echo $n >a; gw checkpoint; done; echo 3 >a");
  for (const text of ["2\n", "1\n"]) {
    assert.match((await repo.ok("rewind")).stderr, /No work is known to have disappeared/);
    assert.equal(await repo.read("a"), text);
  }
});

test("a staged version that a rewind replaces can be had after a commit too", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  const id = await take(await feat.write("a", "1\n"));
  await sh(feat, "echo 2 >a; git add a; echo 3 >a");

  const [, kept] = (await feat.ok("rewind", id)).stderr.match(/staged version replaced, and kept in (\w+): a/)!;

  await (await feat.commit("later.txt")).ok("rewind", kept, "--", "a");
  assert.deepEqual([await feat.git("show", ":a"), await feat.read("a")], ["2", "3\n"]);
});

test("what a commit of only the staged part leaves can still be lost", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  await sh(
    feat,
    "echo staged >>README.md; git add .; echo rest >>README.md; gw checkpoint; git commit -m Part; git reset --hard",
  );

  assert.deepEqual((await listed(feat))[0].lost.files, ["README.md"]);
});

test("the checkpoint's folder wins over a file of that name in the commit that HEAD returns to", async ({ sandbox }) => {
  const { feat } = await project(sandbox);
  await sh(feat, "echo staged >src/new.ts; git add .");
  const id = await take(feat);
  await sh(feat, "rm -r src; echo file >src; git add .; git commit -m Flat; git checkout --detach main; rm -r src");

  await feat.ok("rewind", id);

  assert.deepEqual([await feat.branch(), await feat.read("src/app.ts"), await feat.git("ls-files", "src")], [
    "feat",
    "app\n",
    "src/new.ts",
  ]);
});

test(
  "on a terminal, gw undo names the checkpoint before it offers to undo the add",
  { needs: ["tmux"] },
  async ({ sandbox }) => {
    const feat = await (await sandbox.clone()).add("feat");
    await sh(feat, "echo idea >notes; gw checkpoint; git clean -f");
    const terminal = await Terminal.open(sandbox, { cwd: feat.path, columns: 120, rows: 24 });

    await terminal.start("gw undo");

    await terminal.waitFor(
      /`gw rewind feat` brings it back\.\nThe newest operation here is `gw add feat`[^]*Undo that\?/,
    );
    await terminal.press("Escape");
    await terminal.ended();
  },
);
