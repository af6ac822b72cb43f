import { assert, type Repo, type Sandbox, test } from "../../support/mod.ts";
import { portOf, variablesOf } from "./support.ts";

const RESERVATIONS = ".local/state/gw/ports.json";

function assertApart(ports: number[]) {
  const sorted = ports.toSorted((a, b) => a - b);
  assert.ok(sorted.every((port, at) => port >= (at ? sorted[at - 1] + 10 : 10_000) && port <= 19_990), sorted.join());
}

/** Reserves every block but those `free` for the worktrees of another repository, which exist. */
async function fillRange(sandbox: Sandbox, free: number[] = []) {
  const [home, other] = [sandbox.folder("home"), await sandbox.folder("other").write(".git/HEAD")];
  const own = home.exists(RESERVATIONS) ? JSON.parse(await home.read(RESERVATIONS)).blocks : [];
  const blocks = Array.from({ length: 1000 }, (_, at) => 10_000 + at * 10)
    .filter((port) => !free.includes(port) && !own.some((one) => one.port === port))
    .map((port) => ({ port, slug: `other_${port}`, repository: other.at(".git").path }));
  const rows = blocks.map(({ port, slug }) => [slug, port, { slug, path: other.path, isSingle: false }]);
  await other.write(".git/gw/ports.json", JSON.stringify(rows));
  await home.write(RESERVATIONS, JSON.stringify({ version: 1, blocks: [...blocks, ...own] }));
}

const ownBlock = async (repo: Repo, name: string) => {
  const { GW_PORT, GW_SLUG } = await variablesOf(repo, name);
  return { GW_PORT, GW_SLUG };
};

test("worktrees that are added at once, in two repositories of one name, get blocks and slugs of their own", async ({ sandbox }) => {
  const repos = [
    await sandbox.clone({ name: "one/app" }),
    await sandbox.clone({ name: "two/app", layout: "workspace" }),
  ];
  const names = ["feat/login", "feat-login", "9/Ünï__cødé-and-a-name-that-goes-on-and-on", "日本語"];

  await Promise.all(repos.flatMap((repo) => names.map((name) => repo.add(name, "--no-fetch"))));

  const ports = (await Promise.all(repos.map((repo) => repo.listed()))).flatMap((rows) =>
    names.map((name) => rows[name].port)
  );
  const all = await Promise.all(repos.flatMap((repo) => names.map((name) => variablesOf(repo, name))));
  assert.deepEqual(all.map(({ GW_PORT }) => Number(GW_PORT)), ports);
  assertApart(ports);
  assert.equal(new Set(all.map(({ GW_SLUG }) => GW_SLUG)).size, all.length);
  for (const { GW_SLUG } of all) assert.match(GW_SLUG, /^(?=.{1,40}$)[a-z][a-z\d]*(_[a-z\d]+)+$/);
});

test("a block and a slug last through a move, a removal with its undo, and a move of the repository", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await repo.add("feat");
  const block = await ownBlock(repo, "feat");

  await repo.ok("move", "feat", "login");
  await repo.add("feat");
  const namesake = await ownBlock(repo, "feat");
  await repo.ok("remove", "login");
  await repo.ok("undo");
  assert.deepEqual(await ownBlock(repo, "login"), block);
  assert.ok(namesake.GW_PORT !== block.GW_PORT && namesake.GW_SLUG !== block.GW_SLUG);

  await repo.git("worktree", "move", repo.place("login").path, repo.place("signin").path);
  assert.notEqual((await variablesOf(await repo.add("login", "-b", "other"))).GW_SLUG, block.GW_SLUG);
  assert.deepEqual(await ownBlock(repo, "signin"), block);

  const moved = sandbox.folder("moved");
  await sandbox.settle();
  await Deno.rename(repo.root.path, moved.path);
  await moved.gw("repair");
  assert.deepEqual(await ownBlock(moved as Repo, "signin"), block);
});

test("a copy of a repository, and worktrees that share a name, get blocks of their own", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const main = await variablesOf(repo);
  const all = [main];
  for (const id of ["12ab", "34cd"]) {
    const place = sandbox.folder(`home/.codex/worktrees/${id}/app`);
    await repo.git("worktree", "add", "-q", "--detach", place.path);
    all.push(await variablesOf(place));
  }
  (await sandbox.run(["sh", "-c", "mkdir copy && cp -a app copy/app && rm -r copy/app/.git/worktrees"])).expect(0);
  all.push(await variablesOf(sandbox.folder("copy/app")));

  assertApart(all.map(({ GW_PORT }) => Number(GW_PORT)));
  assert.equal(new Set(all.map(({ GW_SLUG }) => GW_SLUG)).size, 4);
  assert.deepEqual(await variablesOf(repo), main);
});

test("the single ports of an earlier release stay, and no new block covers them", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  for (const name of ["a", "b"]) await repo.worktree(name);
  await repo.gitDir.write("gw/ports.json", JSON.stringify([["a", 18_421], ["b", 18_422]]));
  await repo.configure({ env: { API: "{port+1}" } });

  const { json, stderr } = await repo.ok("env", "a", "--json");
  assert.deepEqual([json.GW_PORT, await portOf(repo, "b")], ["18421", 18_422]);
  assert.match(stderr, /'a' and 'b' ports that are fewer than ten apart/);

  await fillRange(sandbox, [18_420, 18_430, 18_440]);
  const other = await sandbox.clone({ name: "shop" });
  assert.equal(await portOf(other), 18_440);
});

test("a block in which something listens, or which browsers refuse, is passed over", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await fillRange(sandbox, [10_080, 17_770, 17_780]);
  using _server = Deno.listen({ hostname: "127.0.0.1", port: 17_777 });

  assert.equal(await portOf(await repo.add("a")), 17_780);
  assert.match((await repo.ok("add", "b")).stderr, /no ports left for 'b'/);
  assert.match(await repo.refused("env", "b"), /no ports left for 'b'.*\n.*Remove a worktree/);
});

test("only a full range gives away the block of a worktree that is gone, which then gets another", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await fillRange(sandbox, [16_660, 16_670]);
  const first = await portOf(await repo.add("a"));
  await repo.ok("remove", "a");

  const second = await portOf(await repo.add("b"));
  const third = await portOf(await repo.add("c"));
  await repo.git("worktree", "remove", repo.place("b").path);
  await repo.ok("undo", "a");
  const back = await repo.ok("env", "a", "--json");

  assert.notEqual(second, first);
  assert.deepEqual([third, Number(back.json.GW_PORT)], [first, second]);
  assert.match(back.stderr, /The ports of 'a' now start at/);
});

test("ports are handed out although the home folder cannot be written", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await sandbox.folder("home").write(".local");

  const ports = [await portOf(await repo.add("a")), await portOf(await repo.add("b"))];

  assertApart(ports);
  assert.equal(await portOf(repo, "a"), ports[0]);
});

test("list --full shows the ports on which something listens", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const port = await portOf(await repo.add("a"));
  assert.doesNotMatch((await repo.ok("list", "--full")).stdout, /listening/);
  using _web = Deno.listen({ hostname: "127.0.0.1", port });
  using _api = Deno.listen({ hostname: "127.0.0.1", port: port + 9 });

  assert.match(
    (await repo.ok("list", "--full")).stdout,
    new RegExp(`\\[a\\].*; listening on ${port}, ${port + 9}$`, "m"),
  );
  const rows = (await repo.ok("list", "--full", "--json")).json;
  assert.deepEqual(rows.map((row) => [row.port, row.listening]), [[null, []], [port, [port, port + 9]]]);
});

test("a new worktree gets the block of the last one in its place, unless that has left a server behind", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const again = async () => (await repo.ok("remove", "feat"), await portOf(await repo.add("feat")));
  const port = await portOf(await repo.add("feat"));
  assert.equal(await again(), port);

  using _server = Deno.listen({ hostname: "127.0.0.1", port: port + 1 });
  assertApart([port, await again()]);
});

test("the main worktree does not take over the block of a removed namesake", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const place = sandbox.folder("home/.codex/worktrees/12ab/app");
  await repo.git("worktree", "add", "-q", "--detach", place.path);
  const own = await variablesOf(place);
  await repo.ok("remove", place.path);

  assert.notEqual((await variablesOf(repo)).GW_SLUG, own.GW_SLUG);
  await repo.ok("undo");
  assert.deepEqual(await variablesOf(place), own);
});
