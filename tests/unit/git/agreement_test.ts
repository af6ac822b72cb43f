import { readFormat } from "../../../src/git/storage/format.ts";
import { isShallow, readShallowCommits } from "../../../src/git/storage/git_dir.ts";
import { readHead, readRawHead, remoteHeadFile } from "../../../src/git/storage/head.ts";
import { hasPlainIndex } from "../../../src/git/storage/index_file.ts";
import { autostashOf, operationUnderWay } from "../../../src/git/storage/operation.ts";
import { hasExisted, watchRef } from "../../../src/git/storage/ref_watch.ts";
import { readReftable } from "../../../src/git/storage/reftable.ts";
import { listRecords, lockReasonOf, recordedFolder } from "../../../src/git/storage/worktree_record.ts";
import { assert, test, type Tree } from "../../support/mod.ts";
import { call, inBothFormats } from "./support.ts";

const gitDirOf = (tree: Tree) => tree.git("rev-parse", "--absolute-git-dir");

inBothFormats("HEAD is what git says it is", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const moves = [["switch", "-c", "é/日"], ["switch", "--detach"], ["switch", "--orphan", "unborn"]];
  for (const [at, tree] of [repo, await repo.worktree("x")].entries()) {
    for (const [command, flag, name] of moves) {
      await tree.git(command, "-q", flag, ...name ? [`${name}${at}`] : []);
      const branch = await tree.branch() || null;
      assert.deepEqual(readHead(await gitDirOf(tree)), { branch, detachedAt: branch ? null : await tree.head() });
    }
  }
});

test("a HEAD that is a symlink names its branch", { git: "oldest" }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("-c", "core.preferSymlinkRefs=true", "switch", "-qc", "linked");

  assert.ok((await Deno.lstat(repo.gitDir.at("HEAD").path)).isSymlink);
  assert.equal(readRawHead(repo.gitDir.path), "ref: refs/heads/linked");
});

test("a reftable's refs are those that git lists, in any size of block", { git: "newest" }, async ({ sandbox }) => {
  for (const [hash, blockSize] of [["sha1", "4096"], ["sha256", "256"], ["sha1", "200"]]) {
    const repo = await sandbox.folder(`${hash}-${blockSize}`).write("a");
    await repo.git("init", "-q", `--object-format=${hash}`);
    await repo.git("config", "reftable.blockSize", blockSize);
    await repo.commit("a");
    await repo.git("tag", "-m", "Peeled", "v1");
    const names = Array.from({ length: 300 }, (_, n) => `refs/heads/é/${n}`);
    for (const input of [names.map((ref) => `create ${ref} HEAD\n`), [`delete ${names[7]}\n`]]) {
      (await sandbox.run(["git", "update-ref", "--stdin"], { cwd: repo.path, input: input.join("") })).expect(0);
    }
    const format = "--format=%(refname) %(if)%(symref)%(then)ref: %(symref)%(else)%(objectname)%(end)";

    const read = [...readReftable(repo.at(".git").path, "\uffff")].map((entry) => entry.join(" "));

    assert.deepEqual(read.sort(), (await repo.git("for-each-ref", "--include-root-refs", format)).split("\n").sort());
  }
});

inBothFormats("an operation is under way from its start until git ends it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("x");
  await repo.commit("README.md", "theirs\n");
  await (await tree.commit("README.md", "ours\n")).commit("README.md", "ours again\n");
  await sandbox.folder().write("patch", `${await repo.git("format-patch", "-1", "--stdout")}\n`);
  const gitDir = await gitDirOf(tree);
  const starts = [
    ["merging", "merge", "main"],
    ["rebasing", "rebase", "main"],
    ["rebasing", "rebase", "--apply", "main"],
    ["applying", "am", `${sandbox.path}/patch`],
    ["cherry-picking", "cherry-pick", "main"],
    ["reverting", "revert", "HEAD^"],
    ["bisecting", "bisect", "start", "HEAD", "HEAD~2"],
  ];
  for (const [operation, command, ...args] of starts) {
    await tree.tryGit(command, ...args);
    assert.deepEqual([operationUnderWay(gitDir), readHead(gitDir).branch], [operation, "x"]);
    assert.equal(operationUnderWay(repo.gitDir.path), null);
    await tree.git(command, command === "bisect" ? "reset" : "--abort");
    assert.equal(operationUnderWay(gitDir), null);
  }

  assert.equal(autostashOf(gitDir), null);
  await (await tree.commit("notes")).write("notes", "edited\n");
  await tree.tryGit("merge", "--autostash", "main");
  assert.equal(autostashOf(gitDir), await tree.git("rev-parse", "MERGE_AUTOSTASH"));
});

test("records lead to the worktrees that git lists, by any kind of path", { git: "newest" }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("worktree", "add", "-q", "--relative-paths", "--lock", "--reason", "on a stick", "../a b/relative");
  await repo.git("worktree", "add", "-q", "--no-relative-paths", "../plain");

  const read = listRecords(repo.gitDir.path).map((record) => [recordedFolder(record), lockReasonOf(record)]);

  const listed = (await repo.git("worktree", "list", "--porcelain")).split("\n\n").slice(1)
    .map((block) => [block.match(/^worktree (.*)/)![1], block.match(/^locked (.*)/m)?.[1] ?? null]);
  assert.deepEqual(read.sort(), listed.sort());
});

inBothFormats("an index is plain only without hidden files and submodules", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const changes = [
    ["--skip-worktree", "README.md"],
    ["--assume-unchanged", "README.md"],
    ["--add", "--cacheinfo", `160000,${await repo.head()},sub`],
    ["--split-index"],
  ];
  for (const change of changes) {
    await Deno.remove(repo.gitDir.at("index").path);
    await repo.git("reset", "-q");
    assert.ok(hasPlainIndex(repo.gitDir.path));
    await repo.git("update-index", ...change);
    assert.ok(!hasPlainIndex(repo.gitDir.path), change[0]);
  }
});

inBothFormats("core.worktree counts where git looks for it, which is not in an include", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await sandbox.folder("elsewhere").write("a");
  await repo.gitDir.write("included", `[core]\nworktree = ${sandbox.path}/elsewhere\n`);
  const steps = [
    ["include.path", "included"],
    ["--file", ".git/config.worktree", "core.worktree", `${sandbox.path}/elsewhere`],
    ["extensions.worktreeConfig", "true"],
  ];
  for (const step of steps) {
    await repo.git("config", ...step);
    assert.equal(readFormat(repo.gitDir.path).worktree ?? repo.path, await repo.git("rev-parse", "--show-toplevel"));
  }
  assert.equal(readFormat(repo.gitDir.path).worktree, `${sandbox.path}/elsewhere`);
});

test("an extension is unknown when the newest git refuses it too", { git: "newest" }, async ({ sandbox }) => {
  const repo = await sandbox.folder("repo").write("a");
  await repo.git("init", "-q", "--ref-format=files", "--object-format=sha1");
  const extensions = ["future = 1", "refStorage = future", "objectFormat = sha512", "preciousObjects", "noop-v1"];
  const settings = [...extensions.map((extension) => [1, extension]), [0, "future = 1"], [2, ""]];
  for (const [version, extension] of settings) {
    await repo.write(".git/config", `[core]\nrepositoryFormatVersion = ${version}\n[extensions]\n${extension}\n`);
    const isRefused = (await repo.tryGit("status")).code !== 0;
    assert.equal(readFormat(repo.at(".git").path).unknown.length > 0, isRefused, `${version} ${extension}`);
  }
});

inBothFormats("a reflog is read as git shows it, and comes back whole after its branch", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("x");
  const env = { GIT_COMMITTER_DATE: "2020-06-15T12:00:00+02:00", GIT_COMMITTER_NAME: "Zoë" };
  await sandbox.run(["git", "commit", "--allow-empty", "-m", "-Tab\tand {é}"], { cwd: tree.path, env });
  await tree.git("reset", "-q", "--hard", "HEAD^");
  await tree.git("switch", "-q", "--detach");
  const show = (ref: string, format: string) => tree.git("log", "-g", "--date=raw", `--format=${format}`, ref, "--");
  const [ref, file, common] = ["refs/heads/x", `${sandbox.path}/log`, repo.gitDir.path];
  for (const [gitDir, name] of [[await gitDirOf(tree), "HEAD"], [common, ref]]) {
    const read = await call(sandbox, "storage/reflog.ts", "readReflog", gitDir, name);
    const lines = read.reverse().map(({ commit, time, message }: never) => `${commit} ${time} ${message}`);
    assert.equal(lines.join("\n"), (await show(name, "%H %gd %gs")).replace(/\S+@\{(\d+) \S+\}/g, "$1"));
  }

  const before = await show(ref, "%H %gd %gn %ge %gs");
  await call(sandbox, "storage/reflog.ts", "saveReflog", common, ref, file);
  // The second round stands for a git that has reftable but no `reflog write`.
  for (const wrapper of ["", 'case "$*" in *"reflog -h" | *"reflog write"*) exit 129 ;; esac']) {
    await repo.git("branch", "-qD", "x");
    await repo.git("branch", "x");
    await sandbox.wrapGit(wrapper);
    await call(sandbox, "write/refs.ts", "restoreReflog", common, ref, await Deno.readTextFile(file));
    const after = await show(ref, "%H %gd %gn %ge %gs");
    // Moving a ref to where it is leaves no entry, so the first one is lost there.
    assert.ok(wrapper ? before.startsWith(after) && after.includes("Zoë") : after === before, after);
    assert.equal(await repo.git("rev-parse", "x"), await repo.head());
  }
});

inBothFormats("a record names what only its reflog, its own refs or an operation hold", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await repo.worktree("x");
  const gitDir = await gitDirOf(tree);
  const loose = (name: string) => repo.git("commit-tree", "-m", name, "HEAD^{tree}");
  const [visited, kept, picked] = [await loose("visited"), await loose("kept"), await loose("picked")];
  await tree.git("switch", "-q", "--detach", visited);
  await tree.git("switch", "-q", "x");
  await tree.git("update-ref", "refs/worktree/kept", kept);
  await tree.git("update-ref", "REVERT_HEAD", picked);
  const missing = async () => {
    const named = await call(sandbox, "storage/named_objects.ts", "objectsNamedIn", gitDir);
    return [visited, kept, picked].filter((id) => !named.includes(id));
  };

  assert.deepEqual(await missing(), []);
  await tree.git("symbolic-ref", "HEAD", "refs/heads/unborn");
  assert.deepEqual(await missing(), []);
});

inBothFormats("a shallow clone ends where git says, and the remote's HEAD is git's or unknown", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote();
  await (await colleague.commit("a")).push();
  await sandbox.folder().git("clone", "-q", "--depth=1", `file://${url}`, "app");
  const repo = sandbox.folder("app");
  const gitDir = await gitDirOf(repo);
  const keepsFiles = readFormat(gitDir).refStorage === "files";

  assert.deepEqual([isShallow(gitDir), readShallowCommits(gitDir)], [true, [await repo.git("rev-list", "HEAD")]]);
  assert.equal(await repo.git("symbolic-ref", "--short", "refs/remotes/origin/HEAD"), "origin/main");
  assert.equal(remoteHeadFile(gitDir, "origin"), keepsFiles ? "main" : null);
  await repo.git("fetch", "-q", "--unshallow");
  assert.deepEqual([isShallow(gitDir), readShallowCommits(gitDir)], [false, []]);
});

inBothFormats("a watched ref has existed only once git has made it", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [gitDir, ref] = [repo.gitDir.path, "refs/remotes/origin/feat/x"];
  assert.equal(watchRef(gitDir, ref), readFormat(gitDir).refStorage === "files");
  if (readFormat(gitDir).refStorage !== "files") return;

  await repo.git("push", "-q", "origin", "main:feat/y");
  await repo.git("gc", "-q");
  await repo.git("push", "-q", "origin", ":feat/y");
  assert.ok(!hasExisted(gitDir, ref));
  await repo.git("push", "-q", "origin", "main:feat/x");
  await repo.git("push", "-q", "origin", ":feat/x");
  assert.ok(hasExisted(gitDir, ref));
});

inBothFormats("objects are all there only while no commit, parent, tree or blob is missing", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("switch", "-q", "--detach");
  await (await repo.commit("first")).commit("second");
  const ids = (await repo.git("rev-parse", "HEAD", "HEAD~", "HEAD^{tree}", "HEAD:second")).split("\n");
  await repo.git("switch", "-q", "main");
  const hasAll = () => call(sandbox, "read/objects.ts", "hasAllObjects", repo.path, [ids[0]]);

  assert.equal(await hasAll(), true);
  for (const id of ids) {
    const file = repo.gitDir.at(`objects/${id.slice(0, 2)}/${id.slice(2)}`).path;
    await Deno.rename(file, `${file}.away`);
    assert.equal(await hasAll(), false, id);
    await Deno.rename(`${file}.away`, file);
  }
});
