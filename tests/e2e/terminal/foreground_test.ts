import { assert, Terminal, test } from "../../support/mod.ts";
import { BUILDS, SHELLS, ShellUser } from "../../support/shells.ts";

const TMUX = { needs: ["tmux"] };

/** Like an agent or a REPL, it outlives Ctrl-C. */
const AGENT = `trap 'echo "caught it"' INT
echo "ready in \${PWD##*/}"
until read -r line; do :; done
echo "heard $line"; exit 7`;

test("-x gives a program the terminal, after questions too, and passes on its status", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await sandbox.program("agent", AGENT);
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });
  const modes = await terminal.modes();

  await terminal.start("gw add --from main -x agent");
  await terminal.waitFor(/Which branch\?/);
  await terminal.enter("spike");
  await terminal.waitFor(/ready in spike/);
  await terminal.enter("every key");
  const { code, text } = await terminal.ended();
  assert.deepEqual([code, text.split("\n").slice(-2)], [7, ["every key", "heard every key"]]);
  assert.equal(await terminal.modes(), modes);
});

test("Ctrl-C that ends the program of -x skips the rest and keeps the worktree", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.start("gw add spike -x 'cat README.md -; touch went-on'");
  await terminal.waitFor(/hello/);
  await terminal.press("C-c");
  assert.equal((await terminal.ended()).code, 130);
  assert.deepEqual([repo.place("spike").exists("README.md"), repo.place("spike").exists("went-on")], [true, false]);
});

for (const shell of SHELLS) {
  test(
    `${shell}: the program of -x handles Ctrl-C, then the shell moves`,
    { needs: [BUILDS[shell], "tmux"] },
    async ({ sandbox }) => {
      const repo = await sandbox.clone();
      await sandbox.program("agent", AGENT);
      const user = await ShellUser.install(sandbox, shell);
      const terminal = await user.terminal(repo);

      await terminal.enter("gw add spike -x agent");
      await terminal.waitFor(/ready in spike/);
      await terminal.press("C-c");
      await terminal.waitFor(/caught it/);
      await terminal.enter("bye");
      await terminal.waitFor(/heard bye\n\$$/);
      await terminal.enter(
        user.say(
          'echo "$? $PWD."',
          'echo "$status $PWD."',
          '$"($env.LAST_EXIT_CODE) ($env.PWD)."',
          '"$LASTEXITCODE $PWD."',
        ),
      );
      await terminal.waitFor(new RegExp(`^7 ${repo.place("spike").path}\\.$`, "m"));
    },
  );
}

test("exec counts its progress, keeps the order of both streams, and stops on Ctrl-C", TMUX, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [, last] = [await repo.worktree("slow"), await repo.worktree("third")];
  await sandbox.program("job", `echo a; echo b >&2; echo c; touch ran; [ $GW_NAME != slow ] || exec sleep 600`);
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.start("gw exec -j 1 job");
  await terminal.waitFor(/^==> app\na\nb\nc\nRunning 1\/3$/);
  await terminal.press("C-c");
  assert.deepEqual(await terminal.ended(), { code: 130, text: "==> app\na\nb\nc" });
  assert.ok(!last.exists("ran"));
});
