import { assert, test } from "../../support/mod.ts";
import { allowFileUrls, umbrella } from "../../support/umbrella.ts";

test("update lets submodules follow, fills a new one, and leaves one with work of its own", async ({ sandbox }) => {
  const { shop, colleague, remote, upstreamCommit } = await umbrella(sandbox, { layout: "workspace" });
  await allowFileUrls(sandbox);
  const feat = await shop.add("feat");
  const own = await (await feat.at("web").commit("own.txt")).head();
  const api = await upstreamCommit("api", "new.txt");
  await upstreamCommit("web", "new.txt");
  await colleague("shop").git("submodule", "-q", "update", "--remote");
  await colleague("shop").git("submodule", "-q", "add", remote("api").path, "extra");
  await colleague("shop").git("commit", "-qam", "Move on");
  await colleague("shop").push();

  const { stderr } = await feat.ok("update", "--force");

  assert.deepEqual([await feat.at("api").head(), await feat.at("api").branch()], [api, "main"]);
  assert.deepEqual([await feat.at("web").head(), await feat.status()], [own, " M web"]);
  assert.match(stderr, /feat\/web is not at the commit that is now recorded/);
  assert.ok(feat.exists("extra/new.txt"));
});

test("merge brings a sub-repository's unpushed commits to the target's copy, offline", async ({ sandbox }) => {
  const { shop, api, goOffline } = await umbrella(sandbox, { parts: ["api"] });
  await goOffline();
  const feat = await shop.add("feat", "--repos", "api");
  const commit = await (await feat.at("api").commit("work.txt")).head();
  await feat.ok("repos", "lock");

  const { stderr } = await feat.ok("merge");

  assert.deepEqual([await api.git("rev-parse", "main"), await shop.status(), feat.exists()], [commit, "", false]);
  assert.match(stderr, /wok.toml now puts 'api' on 'feat'[^]*repos switch api --branch main`/);
  assert.match((await shop.ok("repos", "status")).stderr, /'api' should be on 'feat'/);
  await shop.ok("repos", "switch", "--all", "--branch", "main");
  assert.equal((await shop.ok("repos", "status")).stderr, "");
  assert.equal(await shop.git("diff", "--name-only", "origin/main"), "api");
});
