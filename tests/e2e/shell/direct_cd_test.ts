import { assert, LAYOUTS, type Sandbox, test, type Tree } from "../../support/mod.ts";
import { BUILDS, DIRECT_BUILDS, ShellUser } from "../../support/shells.ts";

const needs = DIRECT_BUILDS.map((build) => BUILDS[build]);

async function installAll(sandbox: Sandbox) {
  const users = [];
  for (const shell of DIRECT_BUILDS) users.push(await ShellUser.install(sandbox, shell));
  return users;
}

/** Where each `gw cd` leads while no program can be found. One that needs the program gives "program". */
async function withoutPrograms(user: ShellUser, moves: [from: Tree, branch: string][]) {
  const script = moves.map(([from, branch]) =>
    `builtin cd '${from.path}'; gw cd '${branch}' >/dev/null 2>&1 && pwd || echo program`
  );
  return await user.lines(user.sandbox.folder(), [user.say("PATH=/none", "set PATH /none"), ...script].join("\n"));
}

for (const layout of LAYOUTS) {
  test(
    `${layout}: the function finds an exact branch by itself, as the program does`,
    { needs },
    async ({ sandbox }) => {
      const repo = await sandbox.clone({ layout, name: "my app", files: { "src/deep/a.txt": "a" } });
      const first = await repo.worktree("feature/auth");
      await repo.worktree("fix/auth");
      await repo.git("worktree", "add", "-q", "-b", "flat/name", repo.place("flat-name").path);
      await (await repo.worktree("before")).git("switch", "-qc", "after");
      await repo.git("worktree", "add", "-q", "-b", "twice", repo.place("a-copy").path);
      await repo.git("worktree", "add", "-qf", repo.place("twice").path, "twice");
      await repo.git("worktree", "add", "-q", "--detach", repo.place("detached").path);
      await repo.worktree("relative");
      const pointer = { clone: "../../../../my app.worktrees", bare: "../.." }[layout as string] ?? "../../..";
      await repo.gitDir.write("worktrees/relative/gitdir", `${pointer}/relative/.git\n`);
      const moves: [Tree, string][] = [
        [repo, "feature/auth"],
        [repo.root, "fix/auth"],
        [first.at("src/deep"), "main"],
        [first, "flat/name"],
        [repo.gitDir, "after"],
        [repo, "twice"],
        [repo, "relative"],
      ];

      const expected = await Promise.all(moves.map(async ([from, branch]) => (await from.ok("cd", branch)).text));

      assert.equal(new Set(expected).size, moves.length);
      for (const user of await installAll(sandbox)) {
        assert.deepEqual(await withoutPrograms(user, moves), expected, user.shell);
      }
    },
  );
}

test("the function leaves anything unusual to the program", { needs }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("feature/plain");
  await repo.git("worktree", "lock", (await repo.worktree("locked")).path);
  await Deno.remove((await repo.worktree("missing")).path, { recursive: true });
  await repo.worktree("caf\u00e9");
  await repo.git("worktree", "add", "-q", "-b", "twice", repo.place("one").path);
  await repo.git("worktree", "add", "-qf", repo.place("two").path, "twice");
  await repo.worktree("z/same");
  await repo.git("worktree", "add", "-qf", repo.place("a/same").path, "z/same");
  await repo.git("worktree", "add", "-q", "-b", "escape", repo.place("a\x1b[31m").path);
  await repo.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", repo.url, "sub");
  await Deno.mkdir(sandbox.folder("outside").path);
  await Deno.symlink(sandbox.folder("outside").path, repo.at("link").path);
  const reftable = await sandbox.clone({ name: "other" });
  await reftable.gitDir.write("reftable/tables.list");
  await repo.ok("cd", "main");
  const formats = [];
  for (
    const setting of ["[extensions]\n\tfuture = true", "[Extensions]\n\trefStorage = other", "[core]\n\tworktree = /"]
  ) {
    const other = await sandbox.clone({ name: `format-${formats.length}` });
    await other.ok("cd", "main");
    await other.gitDir.write("config", `${await other.gitDir.read("config")}${setting}\n`);
    formats.push(other);
  }
  const moves: [Tree, string][] = [
    ...formats.map((other): [Tree, string] => [other, "main"]),
    ...["locked", "missing", "twice", "z/same", "escape", "a", "caf\u00e9", "*", "", "../../HEAD"]
      .map((branch): [Tree, string] => [repo, branch]),
    [repo.at("sub"), "main"],
    [repo.at("link"), "main"],
    [reftable, "main"],
    [sandbox.folder(), "main"],
  ];

  for (const user of await installAll(sandbox)) {
    assert.deepEqual(
      await withoutPrograms(user, [...moves, [repo, "feature/plain"]]),
      [...moves.map(() => "program"), repo.place("feature/plain").path],
      user.shell,
    );
  }
});

test(
  "a reftable's HEAD is taken from the program's note only until git writes",
  { needs, git: "newest" },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const tree = await repo.worktree("before");
    const users = await installAll(sandbox);
    const expectAll = async (expected: string[]) => {
      for (const user of users) {
        assert.deepEqual(await withoutPrograms(user, [[repo, "after"], [repo, "mai"]]), expected, user.build);
      }
    };

    await repo.ok("cd", "main");
    await expectAll(["program", repo.path]);
    await tree.git("switch", "-qc", "after");
    await expectAll(["program", "program"]);
    await repo.ok("cd", "main");
    await expectAll([tree.path, repo.path]);
  },
);

test("another terminal can go back from where the function went by itself", { needs }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [long, short] = [await repo.worktree("a-long-name"), await repo.worktree("b")];
  for (const user of await installAll(sandbox)) {
    await long.ok("cd", "main");
    assert.deepEqual(await withoutPrograms(user, [[short, "mai"]]), [repo.path]);
    assert.equal((await repo.ok("cd", "-")).text, short.path, user.build);
  }
});

if (Deno.build.os === "linux") {
  test(
    "loading the function and going to a worktree start no process",
    { needs: [...needs, "strace"] },
    async ({ sandbox }) => {
      const repo = await sandbox.clone();
      const auth = await repo.worktree("feature/auth");
      // In a reftable repository the program must have been there once.
      await repo.ok("cd", "main");

      for (const user of await installAll(sandbox)) {
        const processes = async (script: string) => {
          const run = await sandbox.run(["strace", "-f", "-e", "trace=process", ...user.command(script)], {
            cwd: repo.path,
          });
          assert.equal(run.stdout, `${auth.path}\n${repo.path}\n`);
          return run.stderr.split("\n").filter((call) =>
            /\b(v?fork|clone3?)\(/.test(call) && !/CLONE_THREAD/.test(call)
          );
        };
        assert.deepEqual(await processes("gw cd feature/auth; gw cd main"), [], user.shell);
        assert.deepEqual(await processes("gw cd auth; gw cd -"), [], user.shell);
        assert.notDeepEqual(await processes("gw find auth; gw cd main"), [], user.shell);
      }
    },
  );
}

test(
  "on a terminal the function shortens the home folder, as the program does",
  { needs: [...needs, "tmux"] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone({ name: "home/app" });
    await repo.worktree("feat");
    for (const user of await installAll(sandbox)) {
      const terminal = await user.terminal(repo);
      await terminal.enter("gw cd feat; gw find fea");
      await terminal.waitFor(/^~\/app.worktrees\/feat\n~\/app.worktrees\/feat$/m);
    }
  },
);
