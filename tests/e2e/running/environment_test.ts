import { assert, test } from "../../support/mod.ts";
import { sh, variablesOf } from "./support.ts";

const ENV = { PORT: "{port}", API: "http://localhost:{port+9}", DB: "{slug}_test", ON: "{base}", WORKERS: 2 };

test("the setting env reaches hooks, -x, gw exec and gw env, and nothing is set unasked", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "*.seen\n" } });
  const show = (file: string) => `echo "$PORT $API $DB $ON $WORKERS \${COMPOSE_PROJECT_NAME-unset}" > ${file}.seen`;
  const sums = `echo {port+1} "{port+2}" '{port+3}' {slug} > sums.seen; sh -c 'echo {port+4}' >> sums.seen`;
  await repo.configure({
    env: ENV,
    hooks: { checkout: { post: [show("post"), sums], background: show("background") } },
  });

  const feat = await repo.add("feat", "-x", show("x"));
  await repo.ok("hook", "wait", "feat");
  await repo.ok("exec", "--", show("exec"));
  (await sh(feat, `eval "$(gw env)"; ${show("env")}`)).expect(0);

  const { GW_PORT, GW_SLUG } = await variablesOf(feat);
  const port = Number(GW_PORT);
  for (const file of ["post", "background", "x", "exec", "env"]) {
    assert.equal(
      await feat.read(`${file}.seen`),
      `${port} http://localhost:${port + 9} ${GW_SLUG}_test main 2 unset\n`,
      file,
    );
  }
  assert.equal(await feat.read("sums.seen"), `${port + 1} ${port + 2} ${port + 3} ${GW_SLUG}\n${port + 4}\n`);
  assert.ok(!(await repo.read("exec.seen")).startsWith(`${port} `));
});

test("gw env keeps every value as text, in each shell", { needs: ["zsh", "fish"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const value = "a'b\"c $(touch pwned) `id` \\ \\' \\\\ ~ * !x\n${HOME} {other} \\";
  await repo.configure({ env: { ODD: `${value}{branch}`, EMPTY: "", TILDE: "~" } });
  const feat = await repo.add("x$(id)'s");

  for (const shell of ["sh", "bash", "zsh", "fish"]) {
    const load = shell === "fish" ? "gw env | source" : 'eval "$(gw env)"';
    const run = await sandbox.run([shell, "-c", `${load}; printenv ODD EMPTY TILDE`], { cwd: feat.path });
    assert.equal(run.stdout, `${value}x$(id)'s\n\n~\n`, shell);
  }
  assert.ok(!feat.exists("pwned"));
});

test("a committed env waits for trust, and one added variable does not make the others the user's own", async ({ sandbox }) => {
  const settings = { env: { NODE_OPTIONS: "--require ./theirs.js" } };
  const repo = await sandbox.clone({ files: { ".gw/config.json": JSON.stringify(settings) } });

  const { json, stderr } = await repo.ok("env", "--json");
  assert.equal(json.NODE_OPTIONS, undefined);
  assert.match(stderr, /Skipping env .*\n.*gw trust/);
  assert.match((await repo.ok("exec", "--", "true")).stderr, /Skipping env/);

  await repo.git("rm", "-q", "--cached", ".gw/config.json");
  await repo.configure({ env: { ...settings.env, MINE: "1" } });
  assert.equal((await variablesOf(repo)).NODE_OPTIONS, undefined);

  const shown = await repo.ok("trust");
  assert.match(shown.stdout + shown.stderr, /env: "NODE_OPTIONS=--require/);
  assert.equal((await variablesOf(repo)).NODE_OPTIONS, settings.env.NODE_OPTIONS);
});

test("env is set from words or JSON, and a wrong one is refused with its cause", async ({ sandbox }) => {
  const repo = await sandbox.clone();

  await repo.ok("config", "set", "env", "PORT={port}", "URL=a=b,c");
  assert.equal((await repo.ok("config", "get", "env")).stdout, "PORT={port}\nURL=a=b,c\n");
  assert.match(
    (await repo.ok("config", "set", "env", '{"A": "{port+10}"}')).stderr,
    /\{port\+10\} in env is not filled in/,
  );

  const wrong = {
    "A;id=1": /only letters, digits/,
    "GW_PORT=1": /starts with GW_/,
    PORT: /an object such as/,
    '["A"]': /an object such as/,
    '{"A":{}}': /values are texts/,
    '{"A":"\\u0000"}': /NUL/,
  };
  for (const [word, cause] of Object.entries(wrong)) {
    assert.match(await repo.refused("config", "set", "env", word), cause);
  }
  assert.match(await repo.refused("config", "set", "env.PORT", "1"), /gw config set env 'PORT=/);
  assert.deepEqual((await repo.ok("config", "get", "env", "--json")).json, { A: "{port+10}" });
});

test("a worktree called env or setup keeps that word", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["env", "setup"]) {
    const { path } = await repo.worktree(name);
    const { text, stderr } = await repo.ok(name);
    assert.deepEqual([text, stderr.includes(`\`gw ${name} .\` runs the command`)], [path, true]);
  }
});

test(
  "no command that gw runs for one worktree gets another's virtual environment",
  { needs: ["python3"] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone({ files: { ".gitignore": ".venv/\n" } });
    const log = (what: string) =>
      `echo "${what} \${VIRTUAL_ENV-none} $(echo "$PATH" | grep -c venv/bin)" >> "$HOME/log"`;
    await repo.configure({
      hooks: { checkout: { post: log("post"), background: log("background") }, merge: { post: log("merge") } },
    });
    await repo.gitDir.write("hooks/post-checkout", `#!/bin/sh\n${log("git")}\n`, 0o755);
    const venv = (folder: string) => `python3 -m venv --without-pip ${folder}; . ${folder}/bin/activate`;
    const seen = async (script: string, at = repo.at(".")) => {
      (await sh(at, `: > "$HOME/log"; ${script}`)).expect(0);
      return (await sandbox.folder("home").read("log")).trimEnd().split("\n").sort();
    };

    assert.deepEqual(
      await seen(`${venv(".venv")}; gw add feat -x '${log("x")}'; gw hook wait feat; gw exec -- '${log("exec")}'`),
      ["background none 0", `exec ${repo.path}/.venv 1`, "exec none 0", "git none 0", "post none 0", "x none 0"],
    );
    // Poetry keeps the environment elsewhere, and the project is installed into it.
    const again = "gw hook run checkout.post feat";
    assert.deepEqual(await seen(`${venv("~/venv")}; ${again}`), [`post ${sandbox.home}/venv 1`]);
    assert.deepEqual(await seen(`. ~/venv/bin/activate; pwd > $(echo ~/venv/lib/*/site-packages)/app.pth; ${again}`), [
      "post none 0",
    ]);
    const feat = await repo.place("feat").commit("work.txt");
    assert.deepEqual(await seen(`${venv(".venv")}; gw merge`, feat), ["merge none 0"]);
  },
);

test(
  "one line in .envrc is enough, and a hook does not get another worktree's direnv variables",
  { needs: ["direnv"] },
  async ({ sandbox }) => {
    const envrc = 'eval "$(gw env .)"\nexport DATABASE=main_db EDITOR=ed\nPATH_add tools\n';
    const repo = await sandbox.clone({ files: { ".envrc": envrc } });
    const post = 'echo "${DATABASE-none} $EDITOR $PORT $(echo "$PATH" | grep -c /tools:)" > "$HOME/{name}"';
    await repo.configure({ env: { PORT: "{port}" }, hooks: { checkout: { post } } });

    const script =
      'direnv allow; eval "$(direnv export bash)"; gw add feat >&2; gw hook run checkout.post .; echo $PORT';
    const { text } = (await sh(repo, script, { EDITOR: "vi" })).expect(0);

    const [main, feat] = [await variablesOf(repo), await variablesOf(repo, "feat")];
    assert.equal(text, main.GW_PORT);
    assert.equal(await sandbox.folder("home").read("feat"), `none vi ${feat.GW_PORT} 0\n`);
    assert.equal(await sandbox.folder("home").read("app"), `main_db ed ${main.GW_PORT} 1\n`);
  },
);

test("gw warns when two worktrees share a Compose project, until each has a name of its own", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { "compose.yaml": "services: {}\n", ".gitignore": ".env\n" } });
  const warningOf = async (name: string) => (await repo.ok("add", name)).stderr.match(/warning: (.*), so/)?.[1];

  assert.equal(await warningOf("feat/login"), undefined);
  assert.equal(await warningOf("fix/Login"), "'feat/login', 'fix/Login' share the Compose project 'login'");
  assert.match((await repo.gw("doctor")).stdout, /advice: .* share the Compose project 'login'/);

  const other = await sandbox.clone({ name: "blog", files: { "docker-compose.yml": "services: {}\n" } });
  assert.match((await other.ok("add", "login")).stderr, /'login', .*app.worktrees\/feat\/login, .* share the Compose/);
  await other.ok("remove", "login");

  await repo.write(".env", "COMPOSE_PROJECT_NAME='shop' # for all\n");
  await repo.configure({ autoCopyFiles: [".env"] });
  assert.equal(await warningOf("search"), "'app', 'search' share the Compose project 'shop'");

  await repo.configure({ autoCopyFiles: [".env"], env: { COMPOSE_PROJECT_NAME: "{slug}" } });
  assert.equal(await warningOf("docs/login"), undefined);
});
