import { findProgram } from "../../../src/sys/files.ts";
import { assert, eventually, type Sandbox, test } from "../../support/mod.ts";
import { ALL_BUILDS, BUILDS, ShellUser } from "../../support/shells.ts";

const leftovers = (sandbox: Sandbox) => sandbox.temporaryFiles().filter((name) => /^(gw\.|tmp\w+\.tmp)/.test(name));

for (const shell of ALL_BUILDS) {
  const needs = [BUILDS[shell]];

  test(`${shell}: the function moves the shell, and keeps a way back`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: { "src/a.txt": "a" } });
    const auth = await repo.worktree("feature/auth");
    const odd = sandbox.folder("it's $(touch pwned) (touch pwned) [a]*\nnew line\n");
    await repo.git("worktree", "add", "-q", "-b", "odd", odd.path);
    const user = await ShellUser.install(sandbox, shell);
    const back = user.say("cd -", "source $__fish_data_dir/functions/cd.fish; cd -");
    const where = user.say(`printf '%s|' "$PWD"`, undefined, "print -n $'($env.PWD)|'", '[Console]::Write("$PWD|")');
    const steps = ["gw cd auth", "gw cd feature/auth", "gw cd -", "gw cd odd", back];

    const run = await user.run(repo.at("src"), steps.map((step) => `${user.quietly(step)}; ${where}`).join("\n"));

    assert.deepEqual(run.stdout.split("|"), [auth.path, auth.path, repo.path, odd.path, repo.path, ""], run.stderr);
    assert.ok(!repo.exists("pwned"));
    assert.deepEqual(leftovers(sandbox), []);
  });

  test(`${shell}: streams, arguments and status pass through`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const auth = await repo.worktree("auth");
    const user = await ShellUser.install(sandbox, shell);

    const both = "echo $(gw cd auth) $(gw cd au)";
    const captured = user.say(both, both, "print $'(gw cd auth) (gw cd au)'", '"$(gw cd auth) $(gw cd au)"');
    const script = [captured, user.pwd, user.withStatus("gw cd nothing"), user.withStatus("gw --bad")].join("\n");
    // Nushell and PowerShell have no subshell, so there a substitution moves the shell too.
    const after = user.say(repo.path, repo.path, auth.path, auth.path);
    assert.deepEqual(await user.lines(repo, `${script}\necho end`), [
      `${auth.path} ${auth.path}`,
      after,
      "1",
      "2",
      "end",
    ]);

    // The contract that every version of the program keeps: it may fail after it has named a place.
    await sandbox.program("gw", `cat; printf '[%s]' "$@" >&2; printf %s '${auth.path}' >"$GW_CD_FILE"; exit 7`);
    await repo.write("input", "typed\n");
    const call = `gw 'a b' '' '"*' -v -d -p:x --repos a,b 007 1.10 true null 5min --x="y z" ~/z -- -h --help`;
    const fed = user.say(`${call} <input`, undefined, `open --raw input | ${call}`, `Get-Content input | ${call}`);
    const run = await user.run(repo, `${user.withStatus(fed)}; ${user.pwd}; sh -c 'env | grep ^GW_; true'`);
    const words =
      `[a b][]["*][-v][-d][-p:x][--repos][a,b][007][1.10][true][null][5min][--x=y z][${sandbox.home}/z][--][-h][--help]`;
    assert.deepEqual([run.stdout, run.stderr], [`typed\n7\n${auth.path}\n`, words]);
  });

  test(`${shell}: strict options, aliases and a deleted folder do no harm`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const auth = await repo.worktree("auth");
    const user = await ShellUser.install(sandbox, shell);
    const aliases = "\ncd() { echo wrong; }; alias rm=false cat=false mktemp=false gw=false";
    const before = {
      bash: `set -euC; shopt -s expand_aliases failglob${aliases}`,
      zsh: `set -euC; setopt ksh_arrays sh_word_split; chpwd() { echo moved >&2; }${aliases}`,
      fish: "function hook --on-variable PWD; echo moved >&2; end\n" +
        "for name in cd rm cat mktemp gw; function $name; echo wrong; end; end",
      nu: "alias rm = print; alias mktemp = print; alias open = print; alias gw = print",
      pwsh: "Set-StrictMode -Version Latest; $ErrorActionPreference = 'Stop'; Set-Alias gw Write-Error\n" +
        "$PSNativeCommandUseErrorActionPreference = $true; function cd { 'wrong' }",
    }[user.shell];
    const enter = user.say("builtin cd", undefined, "cd", "Set-Location");
    const sh = (script: string) => `sh -c 'cd ${sandbox.path}; ${script}'`;
    const script = [
      `gw cd auth; gw cd mai; ${user.pwd}`,
      sh("mkdir -p app/gone/too"),
      `${enter} gone/too; ${sh("rm -r app/gone")}; gw cd auth; ${user.pwd}`,
      sh(`mkdir ${auth.path}/again`),
      `${enter} again; ${sh(`rmdir ${auth.path}/again; mkdir ${auth.path}/again`)}; gw cd mai; ${user.pwd}`,
    ].join("\n");
    // From a file, since zsh reads all of `-c` before it knows the aliases.
    await repo.write("script", script);

    const run = (await user.run(repo, user.say("source ./script", undefined, script, script), before)).expect(0);

    assert.deepEqual(run.text.split("\n"), [auth, repo, repo, auth, auth, repo, repo].map(({ path }) => path));
    assert.match(run.stderr, shell === "zsh" || shell === "fish" ? /^(moved\n){6,}$/ : /^$/);
  });

  test(
    `${shell}: the program gets the terminal, and Ctrl-C and a closed terminal leave no file`,
    { needs: [...needs, "tmux"] },
    async ({ sandbox }) => {
      const user = await ShellUser.install(sandbox, shell);
      const onTerminal = "test -t 0 && test -t 1 && test -t 2";
      await sandbox.program("slow", `${onTerminal} && echo "waiting $1"; exec ${findProgram("sleep")} 60`);
      await sandbox.folder().ok("install-shell", user.shell, "--command", "slow");
      const terminal = await user.terminal(sandbox.folder());

      await terminal.enter("gw one");
      await terminal.waitFor(/waiting one/);
      assert.equal(leftovers(sandbox).length, 1);
      await terminal.press("C-c");
      await eventually(() => leftovers(sandbox).length === 0, "the file to go after Ctrl-C");

      await terminal.waitFor(/\$$/);
      // PowerShell gives up the whole line on Ctrl-C, and keeps no status of it.
      const status = user.say('"status $?"', '"status $status"', "$'status ($env.LAST_EXIT_CODE)'", '"status 130"');
      await terminal.enter(`${user.say("echo", "echo", "print")} ${status}; gw two`);
      await terminal.waitFor(/status 130[^]*waiting two/);
      await terminal.tmux("kill-server");
      await eventually(() => leftovers(sandbox).length === 0, "the file to go with the terminal");
    },
  );

  test(`${shell}: add, move, remove and undo take the shell along`, { needs }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    // A hook's own gw must not move this shell.
    await repo.configure({ hooks: { checkout: { post: ["gw cd main"] } } });
    await repo.ok("trust");
    const user = await ShellUser.install(sandbox, shell);
    const steps = ["add one", "add other --no-cd", "move two", "remove", "undo"];

    const places = await user.lines(repo, steps.map((step) => `${user.quietly(`gw ${step}`)}; ${user.pwd}`).join("\n"));

    const [one, two] = [repo.place("one").path, repo.place("two").path];
    assert.deepEqual(places, [one, one, two, repo.path, two]);
  });
}

test(
  "nu: output goes into a pipeline, and `complete` gets both streams",
  { needs: [BUILDS.nu] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const user = await ShellUser.install(sandbox, "nu");

    const script = "[(gw cd main --json | from json | get branch) (gw cd nothing | complete)] | to json";
    const [branch, failure] = (await user.run(repo, script)).expect(0).json;

    assert.deepEqual([branch, failure.stdout, failure.exit_code], ["main", "", 1]);
    assert.match(failure.stderr, /No worktree/);
  },
);

test("nu: the program runs once, even with no process group", { needs: [BUILDS.nu] }, async ({ sandbox }) => {
  const user = await ShellUser.install(sandbox, "nu");
  await sandbox.program("count", 'read -r line; echo "$line $1" >>runs');
  const here = sandbox.folder();
  await here.ok("install-shell", "nu", "--command", "count");
  // Without a terminal, an interactive Nushell keeps every program in its own group.
  const [nu, ...args] = user.command("'piped' | gw one");

  (await sandbox.run([nu, "-i", ...args], { cwd: here.path })).expect(0);

  assert.equal(await here.read("runs"), "piped one\n");
  assert.deepEqual(leftovers(sandbox), []);
});

test("pwsh: && and || see the status, and a list is spread", { needs: [BUILDS.pwsh] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const user = await ShellUser.install(sandbox, "pwsh");
  const script = "gw cd nothing && 'wrong' || 'failed'; $words = 'cd', 'main'; gw @words && 'fine'; gw $words; " +
    "$exec = 'exec', '-q'; gw @exec -- printf '%s\\n' -n";

  assert.deepEqual(await user.lines(repo, script), ["failed", repo.path, "fine", repo.path, "==> app", "-n"]);
});

for (const shell of ["bash", "zsh", "fish"] as const) {
  test(`${shell}: the function of version 0.1 works with this program`, { needs: [shell] }, async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const user = await ShellUser.install(sandbox, shell);
    const released = await Deno.readTextFile(`${import.meta.dirname}/released/function.${user.say("sh", "fish")}.txt`);
    await sandbox.folder("home").write(`.gw/shell/gw.${shell}`, released);
    const steps = ["add feature/auth", "cd main", "cd au", "cd -", "cd feature/auth", "remove"];

    const places = await user.lines(repo, steps.map((step) => `gw ${step} >/dev/null; pwd`).join("\n"));

    assert.deepEqual(places, steps.map((_, at) => at % 2 ? repo.path : repo.place("feature/auth").path));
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
