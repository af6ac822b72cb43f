import { assert, test } from "../../support/mod.ts";
import { ALL_BUILDS, BUILDS, SHELLS, ShellUser } from "../../support/shells.ts";

test("install-shell changes nothing the second time, and --remove restores the home folder", async ({ sandbox }) => {
  const home = sandbox.folder("home");
  const original = new Uint8Array([...new TextEncoder().encode("export A=1\r\n# caf"), 0xe9]);
  await home.write("dotfiles/bashrc", original, 0o640);
  await Deno.symlink("dotfiles/bashrc", home.at(".bashrc").path);
  const env = { SHELL: "/usr/local/bin/zsh", ZDOTDIR: home.at("zsh").path };
  const gw = async (...args: string[]) => (await sandbox.run(["gw", ...args], { env })).expect(0);
  const snapshot = async () => (await sandbox.run(["find", home.path])).text.split("\n").sort();
  const before = await snapshot();

  assert.match((await gw("install-shell", "--dry-run")).stderr, /Would write .*zsh\/\.zshrc/);
  assert.deepEqual(await snapshot(), before);
  for (const shell of SHELLS) {
    await gw("install-shell", ...shell === "zsh" ? [] : [shell]);
    await gw("completion", "install", shell);
  }
  await gw("install-shell", "bash", "--name", "workon");

  assert.deepEqual((await gw("install-shell", "bash", "--json")).json.changes, []);
  assert.match(await home.read("zsh/.zshrc"), /\.gw\/shell\/gw\.zsh[^]*fpath=/);
  await gw("install-shell", "--remove", "--name", "workon");
  assert.deepEqual((await home.read(".bashrc")).match(/(?<=>>> gw: ).*(?= >>>)/g), ["function gw", "completion"]);
  await gw("install-shell", "--remove");
  assert.deepEqual(await snapshot(), before);
  assert.ok(Deno.lstatSync(home.at(".bashrc").path).isSymlink);
  assert.equal(Deno.statSync(home.at(".bashrc").path).mode! & 0o777, 0o640);
  assert.deepEqual(Deno.readFileSync(home.at(".bashrc").path), original);
});

test("install-shell explains what it cannot or should not do", async ({ sandbox }) => {
  const home = sandbox.folder("home");
  await home.write(".bashrc", "# alias gw=old\nalias gwt=x\nalias gw='./gradlew'\n", 0o444);
  await home.write(".config/fish/completions/gw.fish", "# gradle's\n");

  const line = (await home.refused("install-shell", "bash")).match(/is read-only[^]*\n +(if .*fi)\n/)![1];
  assert.doesNotMatch(await home.read(".bashrc"), /\.gw/);
  await Deno.chmod(home.at(".bashrc").path, 0o644);
  await home.write(".bashrc", `${await home.read(".bashrc")}${line}\n`);
  await Deno.chmod(home.at(".bashrc").path, 0o444);
  assert.deepEqual((await home.ok("install-shell", "bash")).stderr.match(/bashrc:\d+/g), ["bashrc:3"]);

  assert.match((await home.gw("install-shell", "tcsh")).expect(2).stderr, /'tcsh'[^]*bash, zsh, fish/);
  assert.match((await home.gw("install-shell")).expect(2).stderr, /SHELL is not set/);
  for (const name of ["../x", "a;b", "cd", ""]) (await home.gw("install-shell", "zsh", "--name", name)).expect(2);
  assert.ok(!home.exists(".zshrc"));
  assert.match(await home.refused("install-shell", "bash", "--name", "GW"), /only in case from the function 'gw'/);
  assert.match(await home.refused("completion", "install", "fish"), /not written by gw/);
  await home.ok("install-shell", "--remove");
  assert.equal(await home.read(".config/fish/completions/gw.fish"), "# gradle's\n");
});

for (const shell of ALL_BUILDS) {
  test(
    `${shell}: a new shell finds gw and a second function, and is fine once gw is gone`,
    { needs: [BUILDS[shell]] },
    async ({ sandbox }) => {
      const repo = await sandbox.clone();
      const auth = await repo.worktree("tree");
      await repo.git("worktree", "lock", auth.path);
      const user = await ShellUser.install(sandbox, shell);
      await repo.ok("completion", "install", user.shell);
      await sandbox.folder("home").write("dev build", `#!/bin/sh\necho "$WHO $1"; shift; exec gw "$@"\n`, 0o755);
      await repo.ok("install-shell", user.shell, "--name", "gw-dev", "--command", "WHO=dev ~/'dev build' --flag");
      const start = async (script: string) => {
        const rc = user.say(`. ~/.${user.shell}rc;`, "", "source ~/.config/nushell/autoload/gw.nu;", "");
        const env = { PATH: Deno.env.get("PATH")! };
        return (await sandbox.run([user.program, "-c", rc + script], { cwd: repo.path, env })).expect(0);
      };

      const run = await start(`gw-dev cd tree; ${user.pwd}; ${user.quietly("gw cd -")}; ${user.pwd}`);
      assert.deepEqual(run.text.split("\n"), ["dev --flag", auth.path, auth.path, repo.path]);

      await Deno.remove(sandbox.folder("home/.gw").path, { recursive: true });
      await Deno.remove(sandbox.folder("bin/gw").path);
      const { stdout, stderr } = await start("echo fine");
      assert.deepEqual([stdout, stderr], ["fine\n", ""]);
    },
  );
}

test("shell-init prints a function under the given name", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const auth = await repo.worktree("auth");

  const script = 'set -e; eval "$(gw shell-init bash)"; eval "$(gw shell-init bash --name go-to)"; go-to cd au; pwd';

  assert.equal((await sandbox.run(["bash", "-c", script], { cwd: repo.path })).stdout, `${auth.path}\n`.repeat(2));
});
