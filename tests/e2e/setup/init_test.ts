import { assert, Terminal, test } from "../../support/mod.ts";

test("init with a URL makes <repo>.git with its settings, and ends at the root", async ({ sandbox }) => {
  const { url } = await sandbox.remote("app");

  const run = await sandbox.folder().ok("init", url, "--auto-copy-files", ".env,certs", "--post-checkout", "touch ok");

  const root = sandbox.folder("app.git");
  assert.equal(run.text, root.path);
  assert.deepEqual(JSON.parse(await root.read(".gw/config.json")), {
    autoCopyFiles: [".env", "certs"],
    hooks: { checkout: { post: ["touch ok"] } },
  });
  await root.write("main/.env");
  await root.ok("add", "feat");
  assert.ok(await root.exists("feat/.env") && await root.exists("feat/ok"));
});

test("init in a repository changes only the given keys", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { "src/app.ts": "" } });
  await repo.write(".gw/config.json", '{\r\n  // Ours\r\n  "trashDays": 3,\r\n  "cleanThreshold": 1 // short\r\n}\r\n');

  await repo.at("src").ok("init", "--clean-threshold", "14", "--auto-clean", "--update-strategy", "rebase");

  assert.equal(
    await repo.read(".gw/config.json"),
    '{\r\n  // Ours\r\n  "trashDays": 3,\r\n  "cleanThreshold": 14, // short\r\n' +
      '  "autoClean": true,\r\n  "updateStrategy": "rebase"\r\n}\r\n',
  );
  assert.match(await repo.refused("init", "sub"), /cannot start inside the repository/);
  assert.match(await repo.refused("init", "-i"), /no terminal/);
  (await repo.gw("init", "--depth", "1")).expect(2);
});

test("init starts an empty workspace without a commit, but not in a folder that has files", async ({ sandbox }) => {
  const run = await sandbox.folder().ok("init", "notes", "--default-branch", "trunk");

  const trunk = sandbox.folder("notes/trunk");
  assert.equal(run.text, trunk.path);
  assert.equal(await trunk.branch(), "trunk");
  assert.equal(await trunk.git("rev-list", "--all"), "");
  await (await trunk.commit("first.txt")).ok("add", "feat");
  assert.ok(await sandbox.folder("notes/feat").exists("first.txt"));

  const full = await sandbox.folder("full").write("mine.txt");
  assert.match(await full.refused("init"), /neither in a git repository nor empty/);
  await Deno.remove(full.at("mine.txt").path);
  assert.equal((await full.ok("init")).text, full.at("main").path);
});

test("init -i proposes the ignored .env files and the install command", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": ".env\n", "pnpm-lock.yaml": "", "api/.env.example": "" } });
  await (await repo.write(".env")).write("api/.env");
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  await terminal.enter("gw init -i; echo status $?");
  for (const question of [/api\/\.env/, /pnpm install/, /rebase/]) {
    await terminal.waitFor(question);
    await terminal.press("Enter");
  }

  await terminal.waitFor(/status 0/);
  assert.deepEqual(JSON.parse(await repo.read(".gw/config.json")), {
    autoCopyFiles: [".env", "api/.env"],
    hooks: { checkout: { post: ["pnpm install"] } },
    updateStrategy: "merge",
  });
});
