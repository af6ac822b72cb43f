// What a released gw has stored must open in this one, and a released gw must leave newer formats alone. So these tests
// build the releases from git's history.
import { RUNTIME_FLAGS } from "../../../scripts/build.ts";
import { exists } from "../../../src/sys/files.ts";
import { join } from "../../../src/sys/path.ts";
import { shellQuote } from "../../../src/sys/words.ts";
import { readRecords, trashEntries } from "../../support/keeping.ts";
import { assert, PROJECT, type Repo, type Sandbox, test, type Tree } from "../../support/mod.ts";
import { addUnsavedWork, contents, FILES, pins } from "../safety/support.ts";
import { stateOf } from "./support.ts";

const RELEASES = {
  "0.1.0": "b746848d268f2d85e27c1d01900cd5967c3a724d",
  "0.2.0": "81cd99ba3fbe4bdcd4f166531c89a6eac313d5b1",
};
type Release = keyof typeof RELEASES;

/** Puts a release on the PATH as `old-gw`. */
async function install(sandbox: Sandbox, release: Release) {
  const folder = join(PROJECT, "dist", `released-${RELEASES[release].slice(0, 7)}`);
  if (!exists(join(folder, "main.js"))) {
    const script = 'git archive "$1" | tar -xC "$2" && cd "$2" && GW_BUNDLE_DIR=$3 "$4" run -A -q scripts/bundle.ts';
    const source = sandbox.folder("released").path;
    await Deno.mkdir(source);
    const args = ["-c", script, "sh", RELEASES[release], source, folder, Deno.execPath()];
    const { success, stderr } = await new Deno.Command("sh", { args, cwd: PROJECT }).output();
    assert.ok(success, new TextDecoder().decode(stderr));
  }
  const command = [Deno.execPath(), "run", ...RUNTIME_FLAGS, join(folder, "main.js")];
  await sandbox.program("old-gw", `exec ${command.map(shellQuote).join(" ")} "$@"`);
}

/** Runs the release. Its children inherit descriptor 3, so this also waits for those that outlive it. */
function old({ sandbox, path }: Tree, line: string) {
  return sandbox.run(["sh", "-c", 'exec old-gw "$@" 3>&1', "sh", ...line.split(" ")], { cwd: path });
}

async function setUp(sandbox: Sandbox, release: Release) {
  if (release === "0.1.0") await sandbox.keepRefsAsFiles();
  await install(sandbox, release);
  const repo = await sandbox.clone({ files: FILES });
  (await old(repo, "add feat")).expect(0);
  return { repo, feat: await addUnsavedWork(repo.place("feat")) };
}

/** Kills the release at the first git call that matches the shell pattern `call`, and has this gw recover. */
async function killAndRecover(repo: Repo, cwd: Tree, line: string, call: string, when: "before" | "after" = "before") {
  const run = when === "after" ? '"$real_git" "$@";' : "";
  await repo.sandbox.wrapGit(`case "$*" in ${call}) ${run} kill -9 $PPID; exit 1; esac`);
  (await old(cwd, line)).expect(137);
  await repo.sandbox.unwrapGit();

  assert.match((await repo.gw("doctor")).expect(1).stdout, /was interrupted/);
  await repo.ok("doctor", "--fix");
}

/** Command lines, each with the git call at which that release is half-way through it. */
const HALF_DONE = {
  "0.1.0": [
    ["add team/new", "*'config --replace-all -- branch.team/new.gwBase '*", "before"],
    ["remove --force --delete-branch feat", "*'config --remove-section'*", "before"],
    ["move feat team/new", "*'config --replace-all'*", "before"],
  ],
  "0.2.0": [
    ["add team/new", "*'worktree add'*", "after"],
    ["remove --force --delete-branch feat", "*'config --remove-section'*", "before"],
    ["move feat team/new", "*'branch --move'*", "after"],
  ],
} as const;

for (const release of Object.keys(RELEASES) as Release[]) {
  test(`the trash entries of ${release} come back whole`, async ({ sandbox }) => {
    const { repo } = await setUp(sandbox, release);
    const before = await stateOf(repo);
    await repo.write(".env", "other\n");
    (await old(repo, "sync feat .env")).expect(0);
    (await old(repo, "remove --force --delete-branch feat")).expect(0);
    await Deno.remove(repo.at(".env").path);
    await repo.collectGarbage();

    await repo.ok("undo");
    await repo.ok("undo");

    assert.deepEqual(await stateOf(repo), before);
    assert.equal(await pins(repo), "");
  });

  test(`what ${release} left half done is reversed`, async ({ sandbox }) => {
    const { repo } = await setUp(sandbox, release);
    const before = await stateOf(repo);
    for (const [line, call, when] of HALF_DONE[release]) {
      await killAndRecover(repo, repo, line, call, when);
      assert.deepEqual(await stateOf(repo), before, line);
    }

    (await old(repo, "remove --force --delete-branch feat")).expect(0);
    await killAndRecover(repo, repo, "undo", release === "0.1.0" ? "*'config --replace-all'*" : "*update-ref*");
    // A restore that 0.1.0 had begun is finished, and one of a later release goes back into the trash.
    if (release !== "0.1.0") await repo.ok("undo", "feat");
    assert.deepEqual(await stateOf(repo), before, "undo");
  });

  test(`${release} leaves this gw's trash entries and records alone`, async ({ sandbox }) => {
    const { repo, feat } = await setUp(sandbox, release);
    const before = await stateOf(repo);
    await repo.ok("remove", "--force", "--delete-branch", "feat");
    await sandbox.settle();
    const [[{ id }], record] = [trashEntries(repo), readRecords(repo).at(-1)];
    const manifest = JSON.parse(await repo.gitDir.read(`gw/trash/${id}/manifest.json`));
    assert.deepEqual([manifest.version, record.version], [2, 2]);
    const kept = async () => [
      ...["gw/trash", "gw/store"].map((folder) => contents(repo.gitDir.at(folder).path)),
      await Deno.readTextFile(record.file),
      await pins(repo),
    ];
    const asKept = await kept();

    for (const line of ["undo", "undo feat", `undo ${id}`, `undo ${record.id}`]) (await old(repo, line)).expect(1);
    for (const line of ["trash", "trash sweep", "doctor --fix", "add other"]) await old(repo, line);

    assert.deepEqual([await kept(), feat.exists()], [asKept, false]);
    await repo.git("worktree", "remove", repo.place("other").path);
    await repo.git("branch", "-qD", "other");
    await repo.collectGarbage();
    await repo.ok("undo", record.id);
    assert.deepEqual(await stateOf(repo), before);
  });
}

// 0.1.0 kept no record of a finished operation: of a merge, only the worktree is in its trash.
test("the worktree that a merge of 0.1.0 removed comes back", async ({ sandbox }) => {
  const { repo, feat } = await setUp(sandbox, "0.1.0");
  await feat.git("add", "-A");
  await feat.git("commit", "-qm", "Finish");
  const [head, files] = [await feat.head(), contents(feat.path)];
  (await old(feat, "merge --squash")).expect(0);
  await repo.collectGarbage();

  await repo.ok("undo");

  assert.deepEqual([await feat.head(), contents(feat.path), await feat.status()], [head, files, ""]);
});

/** What each command line needs beforehand, besides the unsaved work in `feat`, where it runs. */
const OPERATIONS: Record<string, (repo: Repo, feat: Tree) => unknown> = {
  "add team/new": () => {},
  "add --carry new": () => {},
  "update --rebase --force": (repo) => repo.upstreamCommit("news.txt"),
  "merge --squash": async (_, feat) => (await feat.git("add", "-A"), feat.git("commit", "-qm", "Finish")),
  "move feat team/new": () => {},
  "sync feat .env --from main": (repo) => repo.write(".env", "SECRET=2\n"),
};

for (const [line, prepare] of Object.entries(OPERATIONS)) {
  test(`gw ${line} of 0.2.0 is undone and redone after a gc`, async ({ sandbox }) => {
    const { repo, feat } = await setUp(sandbox, "0.2.0");
    await prepare(repo, feat);
    const before = await stateOf(repo);
    (await old(feat, line)).expect(0);
    const after = await stateOf(repo);
    assert.notDeepEqual(after, before);

    for (const expected of [before, after]) {
      await repo.collectGarbage();
      const [{ id }] = (await repo.ok("history", "--json")).json;
      await repo.ok("undo", id);
      assert.deepEqual(await stateOf(repo), expected);
    }
  });
}

for (const strategy of ["--merge", "--rebase"]) {
  test(`update ${strategy} of 0.2.0 that stopped at a conflict is undone after a gc`, async ({ sandbox }) => {
    const { repo, feat } = await setUp(sandbox, "0.2.0");
    await repo.upstreamCommit("unpushed.txt", "theirs\n");
    const before = await stateOf(repo);
    assert.match((await old(feat, `update ${strategy} --force`)).expect(1).stderr, /conflict/);
    await repo.collectGarbage();

    await feat.ok("undo", "--last");

    assert.deepEqual(await stateOf(repo), before);
  });
}

test("an update that 0.2.0 left half done is reversed, with the edits that it had set aside", async ({ sandbox }) => {
  const { repo, feat } = await setUp(sandbox, "0.2.0");
  await repo.upstreamCommit("news.txt");
  const before = await stateOf(repo);

  await killAndRecover(repo, feat, "update --rebase --force", "rebase\\ *|*\\ rebase\\ *", "after");

  assert.deepEqual(await stateOf(repo), before);
});

test("--last goes back through this gw's operations, and then through those of 0.2.0", async ({ sandbox }) => {
  const { repo } = await setUp(sandbox, "0.2.0");
  (await old(repo, "add older")).expect(0);
  await repo.add("newer");

  await repo.ok("undo", "--last");
  assert.deepEqual(await repo.branches(), ["feat", "main", "older"]);
  await repo.ok("undo", "--last");
  assert.deepEqual(await repo.branches(), ["feat", "main"]);
});
