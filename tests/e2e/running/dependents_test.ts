import { assert, type Repo, type Sandbox, test } from "../../support/mod.ts";

const FILES = { ".gitignore": "node_modules\n.venv\n", "tools/pre-commit": "#!/bin/sh\nexit 1\n", "lib/index.js": "" };
const linkOf = (repo: Repo, file: string) => Deno.readLinkSync(repo.at(file).path);
const isBlocked = async (repo: Repo) => (await repo.tryGit("commit", "--allow-empty", "-m", "Test")).code !== 0;

/** A worktree into which the shared pre-commit hook and one of main's packages lead. */
async function dependedOn(sandbox: Sandbox) {
  const repo = await sandbox.clone({ files: FILES });
  await Deno.chmod(repo.at("tools/pre-commit").path, 0o755);
  await repo.git("commit", "-qam", "Make the hook run");
  await repo.push();
  const feat = await repo.worktree("team/feat");
  await (await repo.write("node_modules/@app/.keep")).write(".git/hooks/.keep");
  await Deno.symlink(feat.at("tools/pre-commit").path, repo.gitDir.at("hooks/pre-commit").path);
  await Deno.symlink("../../../app.worktrees/team/feat/lib", repo.at("node_modules/@app/lib").path);
  return { repo, feat, links: () => [linkOf(repo, ".git/hooks/pre-commit"), linkOf(repo, "node_modules/@app/lib")] };
}

for (const command of ["remove team/feat", "clean --yes", "merge --queue team/feat"]) {
  test(`\`gw ${command}\` leads a shared hook and main's packages out of the worktree, and undo leads them back`, async ({ sandbox }) => {
    const { repo, feat, links } = await dependedOn(sandbox);
    if (command.startsWith("merge")) await feat.git("commit", "-qnm", "New", "--allow-empty");
    const before = links();

    const { stderr } = await repo.ok(...command.split(" "));

    assert.match(stderr, /The git hook .*pre-commit led into 'team\/feat', and now leads to/);
    assert.deepEqual([links(), await isBlocked(repo)], [[repo.at("tools/pre-commit").path, "../../lib"], true]);
    await repo.ok("undo", "--last");
    assert.deepEqual(links(), before);
    await repo.ok("redo");
    assert.equal(links()[1], "../../lib");
  });
}

test("they follow a move and its undo, and a dry run only says so", async ({ sandbox }) => {
  const { repo, links } = await dependedOn(sandbox);
  const before = links();

  for (const args of [["move", "team/feat", "login"], ["remove", "team/feat"]]) {
    assert.match((await repo.ok(...args, "--dry-run")).stderr, /pre-commit leads into 'team\/feat', and would lead to/);
  }
  assert.deepEqual(links(), before);
  await repo.ok("move", "team/feat", "login");
  assert.deepEqual(links(), [repo.place("login/tools/pre-commit").path, "../../../app.worktrees/login/lib"]);
  await repo.ok("undo", "--last");
  assert.deepEqual(links(), before);
});

test("core.hooksPath and a submodule's core.worktree are mended", async ({ sandbox }) => {
  const { repo, feat } = await dependedOn(sandbox);
  const library = await sandbox.remote("library");
  await repo.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", library.url, "sub");
  await repo.git("config", "core.hooksPath", feat.at("tools").path);
  await repo.git(
    "config",
    "--file",
    ".git/modules/sub/config",
    "core.worktree",
    "../../../../app.worktrees/team/feat/sub",
  );

  await repo.ok("remove", "team/feat");

  assert.deepEqual([await repo.git("config", "core.hooksPath"), await isBlocked(repo)], [repo.at("tools").path, true]);
  assert.equal(await repo.at("sub").git("rev-parse", "--show-toplevel"), repo.at("sub").path);
});

test("what cannot be mended is named with what it breaks, then and by doctor", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const [feat, other] = [await repo.worktree("feat"), await repo.worktree("feat-2")];
  await (await feat.write(".venv/bin/python")).write("node_modules/only/index.js");
  await repo.gitDir.write("hooks/pre-push", `#!/bin/sh\nINSTALL_PYTHON=${feat.path}/.venv/bin/python\n`, 0o755);
  await repo.gitDir.write("hooks/pre-rebase", `#!/bin/sh\n# made in ${feat.path}\ncd ${other.path}\n`, 0o755);
  await (await repo.write(".venv/pyvenv.cfg")).write(
    ".venv/lib/python3.12/site-packages/app.pth",
    `${feat.path}/lib\n`,
  );
  await Deno.mkdir(repo.at("node_modules").path);
  await Deno.symlink(feat.at("node_modules/only").path, repo.at("node_modules/only").path);

  const { stderr } = await repo.ok("remove", "feat");
  const { stdout } = (await repo.gw("doctor")).expect(1);

  for (const said of [stderr, stdout]) {
    assert.match(
      said,
      /The git hook .*pre-push leads to .*feat\/\.venv\/bin\/python.*git skips that hook, or it fails/,
    );
    assert.match(said, /The installed package .*, like 1 more, leads to .*that package is not found/);
    assert.doesNotMatch(said, /pre-rebase/);
  }
});

test("doctor finds and mends what git's own removal has broken", async ({ sandbox }) => {
  const { repo, feat, links } = await dependedOn(sandbox);
  await repo.git("worktree", "remove", feat.path);
  assert.equal(await isBlocked(repo), false);

  assert.match(
    (await repo.gw("doctor")).expect(1).stdout,
    /fault: The git hook .*pre-commit[^]*fault: The installed package/,
  );
  await repo.ok("doctor", "--fix");

  assert.deepEqual([links(), await isBlocked(repo)], [[repo.at("tools/pre-commit").path, "../../lib"], true]);
});

test("a plain undo brings the worktree back, and leaves what was mended", async ({ sandbox }) => {
  const { repo, links } = await dependedOn(sandbox);
  await repo.ok("remove", "team/feat");

  assert.doesNotMatch((await repo.ok("undo")).stderr, /newer operations/);
  assert.equal(links()[1], "../../lib");
});
