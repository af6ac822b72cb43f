import { assert, test } from "../../support/mod.ts";
import type { Tree } from "../../support/repo.ts";
import { umbrella } from "../../support/umbrella.ts";

test("work in a submodule keeps its worktree from remove and clean", async ({ sandbox }) => {
  const { shop } = await umbrella(sandbox, { nested: true });
  const [edited, branched, stashed, idle] = await Promise.all(
    ["edited", "branched", "stashed", "idle"].map((name) => shop.add(name, "--no-fetch")),
  );
  await edited.write("api/lib/draft.txt");
  await branched.at("web").git("switch", "-qc", "side");
  await (await branched.at("web").commit("side.txt")).git("switch", "-q", "main");
  await (await stashed.at("api/lib").write("README.md", "stashed\n")).git("stash", "-q");

  const listed = await shop.listed();
  assert.deepEqual([listed.edited.dirty, listed.idle.dirty], [true, false]);
  assert.match((await shop.ok("list")).stdout, /\[branched\] \(unsaved[^]*\[idle\] \(new[^]*\[stashed\] \(unsaved/);
  assert.match(await shop.refused("remove", "edited"), /api/);
  assert.match(await shop.refused("remove", "branched"), /web.*unpushed|unpushed.*web/);
  assert.match(await shop.refused("remove", "stashed"), /api\/lib.*stash|stash.*api\/lib/);
  await shop.ok("clean", "--yes");
  assert.deepEqual([edited, branched, stashed, idle].map((tree) => tree.exists()), [true, true, true, false]);
});

for (const [layout, wokfile] of [["clone", undefined], ["workspace", null]] as const) {
  test(`move, remove and undo carry submodules with all their work (${layout})`, async ({ sandbox }) => {
    const { shop, api, goOffline } = await umbrella(sandbox, { layout, wokfile, nested: true, relative: true });
    await goOffline();
    const feat = await shop.add("feat", "--repos", "api,web");
    assert.equal(await feat.at("web").branch(), "feat");
    const commit = await (await feat.at("api").commit("unpushed.txt")).head();
    await (await feat.at("api/lib").write("README.md", "stashed\n")).git("stash", "-q");
    await feat.write("api/lib/draft.txt");
    const expectWhole = async (name: string) => {
      const tree = shop.place(name);
      assert.equal(await tree.at("api").git("rev-parse", "feat"), commit);
      assert.equal(await tree.at("api/lib").git("rev-parse", "--show-toplevel"), tree.at("api/lib").path);
      assert.equal(await tree.at("api/lib").git("show", "stash:README.md"), "stashed");
      assert.equal(await tree.at("api/lib").status(), "?? draft.txt");
      assert.match(await tree.git("submodule", "status", "--recursive"), /^\+\w+ api .*\n \w+ api\/lib .*\n \w+ web /);
    };

    await shop.ok("move", "feat", "team/deeper/feat");
    await expectWhole("team/deeper/feat");

    await shop.ok("remove", "--force", "team/deeper/feat");
    await shop.collectGarbage();
    await api.git("gc", "-q", "--prune=now");
    await shop.ok("undo");
    await expectWhole("team/deeper/feat");

    await shop.ok("remove", "--force", "team/deeper/feat");
    await shop.ok("undo", "--as", "again");
    await expectWhole("again");
    await shop.place("again").git("submodule", "update", "--recursive");
    assert.deepEqual([await shop.status(), await api.git("rev-parse", "--show-toplevel")], ["", api.path]);
  });
}

test("a copy's commits are not unsaved while the main worktree's copy has them on a branch", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { parts: ["api"], wokfile: null });
  const recorded = await (await api.commit("unpushed.txt")).head();
  await shop.git("commit", "-qam", "Record");
  await shop.add("feat", "--from", "main");

  await api.git("reset", "-q", "--hard", "HEAD~");
  assert.match(await shop.refused("remove", "feat"), /1 unpushed commit in 'api'/);

  await api.git("reset", "-q", "--hard", recorded);
  await shop.ok("remove", "feat");
});

test("move mends the links of a sparse submodule, and of one that another branch left", async ({ sandbox }) => {
  const { shop } = await umbrella(sandbox, { wokfile: null });
  const feat = await shop.add("feat");
  await feat.at("api").git("sparse-checkout", "set", "src");
  await feat.git("rm", "-q", "--cached", "web");

  await shop.ok("move", "feat", "team/feat");

  for (const part of ["api", "web"].map((name) => shop.place("team/feat").at(name))) {
    assert.equal(await part.git("rev-parse", "--show-toplevel"), part.path);
  }
});

test("a commit that only a tag holds is unsaved, unless the tag is known elsewhere", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { parts: ["api"], wokfile: null });
  const tagAside = async (tree: Tree, name: string) => {
    await tree.git("tag", "-m", name, name, await tree.git("commit-tree", "-p", "HEAD", "-m", name, "HEAD^{tree}"));
  };
  await tagAside(api, "copied");
  const copy = (await shop.add("feat")).at("api");
  await api.git("tag", "-d", "copied");
  await tagAside(api, "fetched");
  await copy.git("fetch", "-q", api.path, "tag", "fetched");
  await copy.git("tag", "blob", "HEAD:README.md");
  await tagAside(copy, "mine");

  assert.match(await shop.refused("remove", "feat"), /work: 1 unpushed commit on mine in 'api'\./);

  await copy.git("tag", "-d", "mine");
  await shop.ok("remove", "feat");
});

test("submodules come back although another worktree has taken the name of their record", async ({ sandbox }) => {
  const { shop } = await umbrella(sandbox, { layout: "workspace", parts: ["api"], nested: true });
  const first = await shop.add("a/feat", "--repos", "api");
  const commit = await (await first.at("api/lib").commit("detached.txt")).head();
  await shop.ok("remove", "--force", "a/feat");
  const second = await shop.add("b/feat");

  await shop.ok("undo");

  assert.deepEqual([await first.at("api").branch(), await first.at("api/lib").head()], ["a/feat", commit]);
  assert.deepEqual([await second.at("api").branch(), await second.status()], ["main", ""]);
});
