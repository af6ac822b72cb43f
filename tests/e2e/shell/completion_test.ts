import { assert, type Repo, type Sandbox, type Terminal, test, type Tree } from "../../support/mod.ts";
import { ALL_BUILDS, BUILDS, DIRECT_BUILDS, ShellUser } from "../../support/shells.ts";

async function offered(at: Tree, line: string) {
  const run = await at.ok("__complete", "plain", line);
  assert.equal(run.stderr, "");
  return run.text.split("\n").slice(1);
}

/** Types `text` and Tab, then has the shell print the words that the line holds. */
async function completed(terminal: Terminal, text: string, expected: string) {
  await terminal.type(text);
  // PowerShell leaves the cursor inside the quotes around a folder.
  await terminal.press("Tab", "C-e");
  await terminal.type(" END");
  await terminal.waitFor(/END$/m);
  await terminal.press("C-a");
  await terminal.type("clear; printf '[%s]' ");
  // PowerShell may lose an Enter that comes while it is still drawing.
  await terminal.waitFor(/printf .*END$/m);
  await terminal.press("Enter");
  const screen = await terminal.waitFor(/\[END\].*\s*\$$/);
  assert.equal(screen.match(/\[.*\](?=\[END\])/)?.[0], expected);
}

async function project(sandbox: Sandbox): Promise<Repo> {
  const repo = await sandbox.clone({ files: { "some dir/a.txt": "a", "some-file": "b" } });
  await repo.worktree("feature/auth");
  await repo.worktree("cost$(x)=it's");
  await repo.git("worktree", "add", "-q", "--detach", repo.place("two words:more").path);
  return repo;
}

for (const shell of ALL_BUILDS) {
  test(
    `${shell}: Tab completes commands, options, worktrees and folders`,
    { needs: [BUILDS[shell], "tmux"] },
    async ({ sandbox }) => {
      const repo = await project(sandbox);
      const user = await ShellUser.install(sandbox, shell);
      // Many set-ups run compinit last.
      await sandbox.folder("home").write(
        ".zshrc",
        `${shell === "zsh" ? await sandbox.folder("home").read(".zshrc") : ""}\nautoload -Uz compinit; compinit -uD`,
      );
      const terminal = await user.terminal(repo);

      await completed(terminal, "gw generate-m", "[gw][generate-man]");
      await completed(terminal, "gw install-shell --rem", "[gw][install-shell][--remove]");
      await completed(terminal, "gw feature/a", "[gw][feature/auth]");
      await completed(terminal, "gw cd cost", "[gw][cd][cost$(x)=it's]");
      await completed(
        terminal,
        user.say("gw cd two\\ words:", undefined, "gw cd two", "gw cd two"),
        "[gw][cd][two words:more]",
      );
      await completed(terminal, "gw cd 'two w", "[gw][cd][two words:more]");
      await completed(terminal, "gw cd some-f", "[gw][cd][some-f]");
      await completed(terminal, "gw add x --from=origin/m", "[gw][add][x][--from=origin/main]");
      await completed(terminal, "gw remove feature/", "[gw][remove][feature/auth]");
      await completed(
        terminal,
        "gw -C some",
        `[gw][-C][${{ zsh: "some dir", pwsh: "./some dir/" }[shell as string] ?? "some dir/"}]`,
      );

      await terminal.type("gw install-shell --n");
      await terminal.press(...shell === "pwsh" ? ["Tab"] : ["Tab", "Tab"]);
      await terminal.waitFor(user.shell === "bash" ? /--name +--no-color/ : /--name [^]*what to call the function/);
    },
  );

  test(
    `${shell}: completion install works without the function`,
    { needs: [BUILDS[shell], "tmux"] },
    async ({ sandbox }) => {
      const repo = await project(sandbox);
      const user = await ShellUser.install(sandbox, shell);
      if (shell === "zsh") await completed(await user.terminal(repo), "gw cd two", "[gw][cd][two words:more]");
      await repo.ok("install-shell", "--remove");

      await repo.ok("completion", "install", user.shell);

      await completed(await user.terminal(repo), "gw cd feature/", "[gw][cd][feature/auth]");
      if (shell !== "zsh") return;
      // zsh finds the file on its fpath too, without sourcing it.
      await sandbox.folder("home").write(
        ".zshrc",
        "PS1='$ '; fpath+=~/.zsh/completions; autoload -Uz compinit; compinit -uD",
      );
      await completed(await user.terminal(repo), "gw cd feature/", "[gw][cd][feature/auth]");
    },
  );
}

for (const shell of DIRECT_BUILDS) {
  test(`${shell}: Tab after gw cd needs no program`, { needs: [BUILDS[shell], "tmux"] }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.worktree("feature/auth");
    await repo.ok("cd", "main");
    const user = await ShellUser.install(sandbox, shell, shell === "zsh" ? "autoload -Uz compinit; compinit -uD" : "");
    await sandbox.program("gw", "exit 1");

    await completed(await user.terminal(repo), "gw cd fea", "[gw][cd][feature/auth]");
    if (shell !== "zsh") return;
    await sandbox.folder("home").write(".zshrc", "PS1='$ '; . ~/.gw/shell/gw.zsh");
    await completed(await user.terminal(repo), "gw cd fea", "[gw][cd][feature/auth]");
  });
}

test("completion needs no git for a worktree, follows -C, and is silent outside a repository", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("auth");

  assert.deepEqual(
    await sandbox.gitCalls(async () => assert.deepEqual(await offered(repo, "gw cd "), ["main", "auth"])),
    [],
  );
  assert.deepEqual(await offered(sandbox.folder(), "gw -C app go a"), ["app", "auth"]);
  assert.deepEqual(await offered(sandbox.folder(), "gw cd "), []);
  assert.deepEqual(await offered(repo, "gw cd auth "), []);
  assert.deepEqual(await offered(repo, "gw completion "), ["install", "bash", "zsh", "fish", "nu", "pwsh"]);
});

test("each command and option gets its own kind of candidate", async ({ sandbox }) => {
  const wokfile = 'version = "1.0"\n[[repo]]\npath = "api"\nhead = "main"\n[[repo]]\npath = "web"\nhead = "main"\n';
  const repo = await sandbox.clone({ files: { "wok.toml": wokfile } });
  await repo.upstreamCommit("theirs.txt", "a", "team/remote");
  await repo.git("fetch", "-q");
  await repo.git("tag", "v1");
  for (const branch of ["auth", "release/1", "old"]) await repo.worktree(branch);
  await repo.configure({ protectedBranches: ["release/*"] });
  await repo.ok("remove", "old");
  await repo.git("worktree", "lock", repo.place("release/1").path);
  const expected = {
    "gw add ": ["old", "team/remote"],
    "gw get te": ["team/remote"],
    "gw rm -f auth ": ["auth"],
    "gw add x --from o": ["old", "origin/main", "origin/team/remote"],
    "gw add --from=v": ["--from=v1"],
    "gw add --remote ": ["origin"],
    "gw add x --repos api,w": ["api,web"],
    "gw undo ": ["old"],
    "gw repos switch -cb ma": ["main"],
    "gw repos switch --all ": ["api", "web"],
    "gw config get trash": ["trashDays"],
    "gw init --update-strategy ": ["merge", "rebase"],
    "gw config set updateStrategy ": ["merge", "rebase"],
    "gw config set autoPush ": ["true", "false"],
    "gw config set remote ": ["origin"],
    "gw config set nothing ": [],
    "gw config unset ": ["protectedBranches"],
    "gw merge te": [],
    "gw merge ma": ["main"],
    "gw unlock ": ["release/1"],
    "gw lock ": ["auth"],
    "gw hook run merge.": ["merge.pre", "merge.post"],
    "gw repos tag v2 ": ["api", "web"],
    "gw clone x -b ": [],
    "gw update --re": ["--rebase", "--remote"],
    "gw update -m --re": ["--remote"],
    "gw list --fast --fa": [],
    "gw help rep": ["repair", "repos"],
    "gw rm-w": [],
  };

  const calls = await sandbox.gitCalls(async () => {
    const answers = await Promise.all(Object.keys(expected).map(async (line) => [line, await offered(repo, line)]));
    assert.deepEqual(Object.fromEntries(answers), expected);
  });

  await repo.ok("move", "auth", "login");
  assert.deepEqual(await offered(repo, "gw undo "), [
    "old",
    (await repo.ok("history", "--json")).stdout.match(/"id": "(.*)"/)![1],
  ]);
  await (await repo.write("idea.txt")).add("idea", "--carry");
  assert.ok(!(await offered(repo, "gw undo ")).includes("app"), "its files were moved, but it was not removed");
  assert.deepEqual(calls.filter((call) => /\b(fetch|ls-remote)\b/.test(call)), []);
});
