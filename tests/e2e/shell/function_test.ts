import { findProgram } from "../../../src/sys/files.ts";
import { assert, eventually, test } from "../../support/mod.ts";
import { SHELLS, ShellUser } from "../../support/shells.ts";

for (const shell of SHELLS) {
  const needs = [shell];

  test(`${shell}: the function moves the shell, and keeps a way back`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: { "src/a.txt": "a" } });
    const auth = await repo.worktree("feature/auth");
    const odd = sandbox.folder("it's $(touch pwned) *\nnew line\n");
    await repo.git("worktree", "add", "-q", "-b", "odd", odd.path);
    const user = await ShellUser.install(sandbox, shell);
    const back = user.say("cd - >/dev/null", "source $__fish_data_dir/functions/cd.fish; cd -");
    const where = `printf '%s|' "$PWD"`;
    const steps = ["gw cd auth", "gw cd feature/auth", "gw cd -", "gw cd odd", back];

    const run = await user.run(repo.at("src"), steps.map((step) => `${step} >/dev/null; ${where}`).join("\n"));

    assert.deepEqual(run.stdout.split("|"), [auth.path, auth.path, repo.path, odd.path, repo.path, ""], run.stderr);
    assert.ok(!repo.exists("pwned"));
    assert.deepEqual([...Deno.readDirSync(sandbox.env.TMPDIR)].filter(({ name }) => name.startsWith("gw")), []);
  });

  test(`${shell}: streams and status pass through, and a substitution stays put`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const auth = await repo.worktree("auth");
    const user = await ShellUser.install(sandbox, shell);
    const status = user.say("$?", "$status");

    const script = `echo $(gw cd auth) $(gw cd au); pwd; gw cd nothing; echo ${status}; gw --bad; echo ${status}`;
    assert.deepEqual(await user.lines(repo, script), [`${auth.path} ${auth.path}`, repo.path, "1", "2"]);

    // The contract that every version of the program keeps: it may fail after it has named a place.
    await sandbox.program("gw", `cat; printf '[%s]' "$@" >&2; printf %s '${auth.path}' >"$GW_CD_FILE"; exit 7`);
    await repo.write("input", "typed\n");
    const run = await user.run(repo, `gw 'a b' '' <input; echo ${status}; pwd; env | grep ^GW_`);
    assert.deepEqual([run.stdout, run.stderr], [`typed\n7\n${auth.path}\n`, "[a b][]"]);
  });

  test(`${shell}: strict options, aliases and a deleted folder do no harm`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const auth = await repo.worktree("auth");
    const user = await ShellUser.install(sandbox, shell);
    const before = {
      bash: "set -euC; shopt -s expand_aliases failglob",
      zsh: "set -euC; setopt ksh_arrays sh_word_split; chpwd() { echo moved >&2; }",
      fish: "function hook --on-variable PWD; echo moved >&2; end",
    }[shell] + user.say(
      "\ncd() { echo wrong; }; alias rm=false cat=false mktemp=false gw=false",
      "\nfor name in cd rm cat mktemp gw; function $name; echo wrong; end; end",
    );
    await repo.write(
      "script",
      [
        "gw cd auth; gw cd mai; pwd",
        "mkdir -p gone/too; builtin cd gone/too; command rm -r ../../gone; gw cd auth; pwd",
        "mkdir again; builtin cd again; rmdir ../again; mkdir $PWD; gw cd mai; pwd",
      ].join("\n"),
    );

    const run = (await user.run(repo, "source ./script", before)).expect(0);

    assert.deepEqual(run.text.split("\n"), [auth, repo, repo, auth, auth, repo, repo].map(({ path }) => path));
    assert.match(run.stderr, shell === "bash" ? /^$/ : /^(moved\n){6,}$/);
  });

  test(`${shell}: Ctrl-C and a closed terminal leave no file`, { needs: [shell, "tmux"] }, async ({ sandbox }) => {
    const user = await ShellUser.install(sandbox, shell);
    await sandbox.program("slow", `echo "waiting $1"; exec ${findProgram("sleep")} 60`);
    await sandbox.folder().ok("install-shell", shell, "--command", "slow");
    const files = () => [...Deno.readDirSync(sandbox.env.TMPDIR)].filter(({ name }) => name.startsWith("gw.")).length;
    const terminal = await user.terminal(sandbox.folder());

    await terminal.enter("gw one");
    await terminal.waitFor(/waiting one/);
    assert.equal(files(), 1);
    await terminal.press("C-c");
    await eventually(() => files() === 0, "the file to go after Ctrl-C");

    await terminal.waitFor(/\$$/);
    await terminal.enter(`echo "status ${user.say("$?", "$status")}"; gw two`);
    await terminal.waitFor(/status 130[^]*waiting two/);
    await terminal.tmux("kill-server");
    await eventually(() => files() === 0, "the file to go with the terminal");
  });
}

for (const shell of SHELLS) {
  test(`${shell}: add, move, remove and undo take the shell along`, { needs: [shell] }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    // A hook's own gw must not move this shell.
    await repo.configure({ hooks: { checkout: { post: ["gw cd main"] } } });
    await repo.ok("trust");
    const user = await ShellUser.install(sandbox, shell);
    const steps = ["add one", "add other --no-cd", "move two", "remove", "undo"];

    const places = await user.lines(repo, steps.map((step) => `gw ${step} >/dev/null; pwd`).join("\n"));

    const [one, two] = [repo.place("one").path, repo.place("two").path];
    assert.deepEqual(places, [one, one, two, repo.path, two]);
  });
}

test("clone, init, pr, checkout and merge take the shell along, and clean leaves it", async ({ sandbox }) => {
  const { url, colleague } = await sandbox.remote();
  await (await colleague.commit("request.txt")).git("push", "-q", "origin", "HEAD:refs/pull/1/head");
  const user = await ShellUser.install(sandbox, "bash");
  const steps = {
    "init ../empty": "empty/main",
    [`clone ${url} ../../app`]: "app/main",
    "pr 1": "app/pr-1",
    "checkout main": "app/main",
    "add idle": "app/idle",
    "clean --yes": "app/idle",
    "add done >/dev/null; touch a; git add a; git commit -qm a; gw merge": "app/main",
  };
  const script = Object.keys(steps).map((step) => `gw ${step} >/dev/null; pwd`).join("\n");

  const places = await user.lines(sandbox.folder("home"), script, "set -e");

  assert.deepEqual(places, Object.values(steps).map((place) => sandbox.folder(place).path));
});
