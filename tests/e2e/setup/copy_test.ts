import { selectByPatterns, selectIncluded } from "../../../src/operations/copy/select.ts";
import { silentReporter } from "../../../src/sys/reporter.ts";
import { assert, test, type Tree } from "../../support/mod.ts";

const modeOf = (tree: Tree, file: string) => Deno.lstatSync(tree.at(file).path).mode! & 0o777;

async function writeAll(tree: Tree, ...files: string[]) {
  for (const file of files) await tree.write(file);
}

test("add copies files with their modes, symlinks and accents, and notes what is missing", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": ".env*\ncerts\ncache\n" } });
  await repo.write(".env", "secret", 0o600);
  await repo.write("certs/bin/renew", "#!/bin/sh\n", 0o755);
  await writeAll(repo, "certs/clé.pem", "données.txt", ".env.production", "cache/big");
  await Deno.chmod(repo.at("certs").path, 0o700);
  await Deno.chmod(repo.at("certs/bin").path, 0o775);
  await Deno.symlink("nowhere", repo.at("certs/current").path);
  await repo.configure({
    autoCopyFiles: [".env*", "certs/", "données.txt".normalize("NFD"), "absent.txt"],
    copyExclude: "*.production",
    autoLinkFiles: "cache",
  });

  const run = await repo.ok("add", "feat", "--json");

  const feat = repo.place("feat");
  assert.deepEqual(run.json.copied.sort(), [
    ".env",
    "cache",
    "certs/bin/renew",
    "certs/clé.pem",
    "certs/current",
    "données.txt",
  ]);
  assert.equal(await feat.read(".env"), "secret");
  assert.deepEqual([".env", "certs", "certs/bin", "certs/bin/renew"].map((file) => modeOf(feat, file)), [
    0o600,
    0o700,
    0o775,
    0o755,
  ]);
  assert.equal(await Deno.readLink(feat.at("certs/current").path), "nowhere");
  assert.equal(await Deno.readLink(feat.at("cache").path), repo.at("cache").path);
  assert.match(run.stderr, /Nothing to copy for 'absent.txt'/);

  await repo.ok("remove", "feat", "--force", "--purge");
  assert.ok(await repo.exists("cache/big"));
  const only = await repo.ok("add", "other", "--no-copy", "--copy", "certs/*.pem", "--json");
  assert.deepEqual(only.json.copied, ["certs/clé.pem"]);
});

test("a linked folder that git would not ignore gets a warning", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "node_modules/\n" } });
  await repo.write("node_modules/a.js");
  await repo.configure({ autoLinkFiles: "node_modules" });

  assert.match((await repo.ok("add", "feat")).stderr, /does not ignore the link node_modules/);
});

test("copying stays inside the source and the target, and leaves the branch's files alone", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { "app.conf": "main's", "old.conf": "" } });
  const outside = await sandbox.folder("outside").write("secret");
  await repo.colleague.git("switch", "-qc", "theirs");
  await Deno.symlink(outside.path, repo.colleague.at("local").path);
  await Deno.symlink(outside.at("secret").path, repo.colleague.at(".env").path);
  await repo.colleague.git("rm", "-q", "old.conf");
  await repo.colleague.git("add", "-A");
  await (await repo.colleague.commit("app.conf", "theirs")).push();
  await writeAll(repo, "local/key", ".env");
  await Deno.symlink(outside.path, repo.at("out").path);
  const leaving = ["../outside/secret", outside.at("secret").path, "out/secret", "out/*", ".git/config"];
  await repo.configure({ autoCopyFiles: [...leaving, "local/key", ".env", "app.conf", "*.conf"] });

  const run = await repo.ok("add", "theirs", "--json");

  assert.deepEqual(run.json.copied, []);
  for (const pattern of leaving) assert.ok(run.stderr.includes(`'${pattern}' is not copied`), pattern);
  assert.equal(await repo.place("theirs").status(), "");
  await repo.ok("sync", "theirs", "local/key", ".env");
  assert.deepEqual([...Deno.readDirSync(outside.path)].map(({ name }) => name), ["secret"]);
  assert.equal(await outside.read("secret"), "secret\n");
});

test("a glob does not open an ignored folder or another worktree unless it names the folder", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "node_modules/\n.env\n", "api/app.ts": "" } });
  await writeAll(repo, ".env", "api/.env", "node_modules/a/.env", "api/node_modules/.env");
  await repo.write(".worktreeinclude", "\uFEFF# secrets\r\n.env\r\n!/api/.env\r\napp.ts\r\n");
  await repo.git("worktree", "add", "-q", "inner");
  await repo.write("inner/.env");
  const select = async (...patterns: string[]) => (await selectByPatterns(repo.path, patterns, silentReporter)).sort();

  const opened: string[] = [];
  const { readDirSync } = Deno;
  Deno.readDirSync = (path) => (opened.push(String(path)), readDirSync(path));
  try {
    assert.deepEqual(await select(".env*"), [".env"]);
    assert.deepEqual(await select("**/.env"), [".env", "api/.env"]);
    assert.deepEqual(await select("**/.env", "!api"), [".env"]);
    assert.deepEqual(await selectIncluded(repo.path), [".env"]);
  } finally {
    Deno.readDirSync = readDirSync;
  }

  assert.ok(opened.includes(repo.at("api").path));
  assert.deepEqual(opened.filter((path) => /node_modules|inner|\.git/.test(path.slice(repo.path.length))), []);
  assert.deepEqual(await select("node_modules/**/.env"), ["node_modules/a/.env"]);
  assert.deepEqual((await repo.ok("add", "feat", "--copy", "inner/*", "--json")).json.copied, [".env"]);
});

test("sync replaces what differs and undo brings it back; a tracked file must be named", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: { ".gitignore": ".env\n", "conf/app": "main's" } });
  await repo.configure({ autoCopyFiles: ".env" });
  await repo.write(".env", "new");
  const feat = await (await (await repo.worktree("feat")).commit("conf/app", "feat's")).write(".env", "mine");

  assert.equal((await feat.ok("sync", ".", "--dry-run")).text, "Would replace .env");
  assert.equal(await feat.read(".env"), "mine");
  assert.equal((await feat.ok("sync", ".")).text, "Replaced .env");
  assert.equal(await feat.read(".env"), "new");
  await feat.ok("undo");
  assert.equal(await feat.read(".env"), "mine");

  assert.match((await repo.ok("sync", "feat", "conf")).text, /Skipped conf\/app: git tracks it/);
  await repo.ok("sync", "main", "conf/app", "--from", "feat");
  assert.equal(await repo.read("conf/app"), "feat's");

  assert.match(await repo.refused("sync", "."), /both the source and the target/);
  assert.match(await repo.refused("sync", "feat", "absent"), /None of those files/);
  assert.match(await repo.refused("sync", "fea"), /feat/);
});

test("copy-untracked takes untracked and ignored files, and skips what differs unless forced", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { ".gitignore": "build/\n", "src/app.ts": "" } });
  const feat = await (await repo.worktree("feat")).write("notes.txt", "mine");
  await writeAll(repo, "notes.txt", "src/draft.ts", "build/out.js");
  await repo.write("src/app.ts", "edited");
  await repo.git("init", "-q", "vendored");

  assert.equal((await repo.ok("copy-untracked", "main", "feat", "-p", "src", "-n")).text, "Would copy src/draft.ts");
  assert.deepEqual((await feat.ok("copy-untracked", "main")).text.split("\n").sort(), [
    "Copied build/out.js",
    "Copied src/draft.ts",
    "Skipped notes.txt: it is already there, and differs",
    "Skipped vendored: it is a repository of its own",
  ]);
  assert.equal(await feat.read("notes.txt"), "mine");

  await repo.ok("copy-untracked", "main", "feat", "--force");
  assert.equal(await feat.read("notes.txt"), "notes.txt\n");
  assert.equal(await feat.read("src/app.ts"), "");
  await repo.ok("undo");
  assert.equal(await feat.read("notes.txt"), "mine");
});

test("a link is not copied over the file that it leads to", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: { ".gitignore": ".env*\n" } });
  await writeAll(repo, ".env", ".env.relative", ".env.chained");
  await repo.configure({ autoLinkFiles: ".env" });
  const feat = await repo.add("feat/x");
  await Deno.symlink("../../main/.env.relative", feat.at(".env.relative").path);
  await Deno.symlink(repo.at(".env.chained").path, repo.root.at("between").path);
  await Deno.symlink(repo.root.at("between").path, feat.at(".env.chained").path);

  await repo.ok("copy-untracked", "feat/x", "main", "--force");
  assert.match((await repo.ok("sync", "main", ".env", "--from", "feat/x")).text, /Skipped .env: it is a link to/);

  for (const file of [".env", ".env.relative", ".env.chained"]) assert.equal(await repo.read(file), `${file}\n`);
});

test("replaced files come back to a worktree that has moved since", async ({ sandbox }) => {
  const repo = await (await sandbox.clone()).write(".env", "new");
  await (await repo.worktree("f")).write(".env", "mine");
  await repo.ok("sync", "f", ".env");
  await repo.ok("mv", "f", "g");
  await Deno.rename(repo.place("g").path, repo.place("h").path);
  await repo.ok("repair");

  await repo.ok("undo");

  assert.equal(await repo.place("h").read(".env"), "mine");
});

test("a submodule's file is copied when its path is named", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.git("config", "--global", "protocol.file.allow", "always");
  await repo.git("submodule", "add", "-q", (await sandbox.remote("api")).url, "api");
  await repo.git("commit", "-qm", "Add api");
  await (await repo.write("api/.env")).push();

  assert.ok((await repo.add("feat", "--copy", "api/.env")).exists("api/.env"));
});
