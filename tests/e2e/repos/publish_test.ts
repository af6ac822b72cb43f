import { assert, test } from "../../support/mod.ts";
import { umbrella, wokfile } from "../../support/umbrella.ts";

test("push never lets the umbrella get ahead of its parts", async ({ sandbox }) => {
  const { shop, api, web, remote, upstreamCommit } = await umbrella(sandbox, {
    parts: ["api", "web", "docs"],
    wokfile: wokfile({ api: "main", web: "main", docs: ["main", "push"] }),
  });
  const published = await shop.head();
  for (const part of [api, web, shop.at("docs")]) await part.commit("work.txt");
  await shop.git("commit", "-qam", "Record");
  await remote("api").write("hooks/pre-receive", "#!/bin/sh\necho frozen >&2; exit 1\n", 0o755);

  const rejected = (await shop.gw("repos", "push")).expect(1);
  assert.match(rejected.text, /- 'api': failed\n- 'web': pushed to 'main'\n- 'umbrella': failed$/);
  assert.match(rejected.stderr, /frozen[^]*'umbrella': It was not pushed, because 'api' failed/);

  await Deno.remove(remote("api").at("hooks/pre-receive").path);
  assert.match(await shop.refused("repos", "push"), /commits of 'docs' that no remote has[^]*`gw repos push docs`/);
  assert.match((await shop.ok("repos", "push", "docs", "-n")).text, /'docs': would push.*\n- 'umbrella': would push/);
  assert.equal(await remote("shop").head(), published);

  await upstreamCommit("web", "ahead.txt");
  assert.deepEqual((await shop.ok("repos", "push", "--all", "docs")).text.split("\n"), [
    "Pushing 4 repositories...",
    "- 'api': already up to date",
    "- 'web': already up to date",
    "- 'docs': pushed to 'main'",
    "- 'umbrella': pushed to 'main'",
    "Successfully processed 4 repositories",
  ]);
  assert.equal(await remote("shop").head(), await shop.head());

  await web.commit("diverges.txt");
  assert.match(
    await shop.refused("repos", "push", "web"),
    /has commits on 'main' that are not here[^]*gw repos update/,
  );
  await api.git("branch", "release");
  await shop.ok("repos", "push", "api", "-u", "--branch", "release", "--no-umbrella");
  assert.equal(await api.git("rev-parse", "--abbrev-ref", "release@{upstream}"), "origin/release");
  assert.match(await shop.refused("repos", "push", "web", "--branch", "release"), /'web': It has no branch 'release'/);
});

test("tag lists, creates and pushes, and never moves a tag", async ({ sandbox }) => {
  const { shop, api, web, remote } = await umbrella(sandbox, {
    parts: ["api", "web", "docs"],
    wokfile: wokfile({ api: "main", web: ["main", "tag"], docs: "main" }),
  });
  const docs = shop.at("docs");
  const first = await docs.head();
  await docs.git("tag", "v1.0.0");
  await docs.commit("later.txt");

  assert.deepEqual((await shop.ok("repos", "tag", "v1.0.0", "--no-umbrella")).text.split("\n"), [
    "Creating tag 'v1.0.0' in 2 repositories...",
    "- 'api': created tag 'v1.0.0'",
    "- 'docs': tag 'v1.0.0' already exists",
    "Successfully processed 2 repositories",
  ]);
  assert.deepEqual([await docs.git("rev-parse", "v1.0.0"), await api.git("cat-file", "-t", "v1.0.0")], [
    first,
    "commit",
  ]);
  assert.match((await shop.ok("repos", "tag", "web", "api")).text, /- 'api': v1\.0\.0\n- 'web': no tags found/);
  assert.match((await shop.ok("repos", "tag", "v2", "-n")).stderr, /'docs' is not at the commit/);
  (await shop.gw("repos", "tag", "list")).expect(2);
  (await shop.gw("repos", "tag", "-m", "No tag")).expect(2);
  assert.match(await shop.refused("repos", "tag", "v 2"), /cannot be the name of a tag/);
  assert.equal(await shop.git("tag"), "");

  await shop.git("commit", "-qam", "Record");
  await shop.ok("repos", "tag", "--create", "api", "--all", "web", "-m", "#1 release", "--push");
  assert.equal(await remote("web").git("tag", "--format=%(objecttype) %(subject)"), "tag #1 release");
  assert.equal(await remote("shop").git("tag"), "api");

  await remote("web").git("tag", "v3", "main");
  await web.commit("newer.txt");
  await shop.ok("repos", "lock");
  assert.match(
    await shop.refused("repos", "tag", "v3", "web", "--push"),
    /different tag 'v3'[^]*'umbrella': It was not pushed/,
  );
  assert.equal(await remote("shop").git("tag"), "api");
});

test("tag --push publishes no release whose parts are not what the umbrella records", async ({ sandbox }) => {
  const { shop, api, remote } = await umbrella(sandbox);
  await api.git("switch", "-qc", "wip");
  await api.commit("wip.txt");
  const mismatch = /in 'api', 'v1' would not be at the commit that the umbrella records[^]*gw repos lock/;

  assert.match(await shop.refused("repos", "tag", "v1", "--push"), mismatch);
  assert.deepEqual([await shop.git("tag"), await api.git("tag")], ["", ""]);

  await shop.ok("repos", "tag", "v1");
  await shop.ok("repos", "lock");
  for (const tag of [["v1"], []]) assert.match(await shop.refused("repos", "tag", ...tag, "--push"), mismatch);
  for (const name of ["shop", "api", "web"]) assert.equal(await remote(name).git("tag"), "");

  // One that is out already does not hold up later releases.
  await shop.git("push", "-q", "origin", "v1");
  await shop.ok("repos", "tag", "v2");
  await shop.ok("repos", "tag", "--push");
  assert.equal(await remote("shop").git("tag"), "v1\nv2");
});

test("tag --sign makes tags that gpg verifies", { needs: ["gpg", "gpgconf"] }, async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { parts: ["api"] });
  sandbox.defer(() => sandbox.run(["gpgconf", "--kill", "all"]));
  assert.match(await shop.refused("repos", "tag", "v1", "-s"), /'api': .*gpg/);
  (await sandbox.run(["gpg", "--batch", "--passphrase", "", "--quick-gen-key", "Test <test@example.com>", "ed25519"]))
    .expect(0);

  await shop.ok("repos", "tag", "v1", "-s");

  for (const repo of [shop, api]) assert.match((await repo.tryGit("verify-tag", "v1")).stderr, /Good signature/);
});

test("push --all --branch passes over an umbrella that has no such branch", async ({ sandbox }) => {
  const { shop, api, web, remote } = await umbrella(sandbox);
  for (const part of [api, web]) await part.git("branch", "release");
  // A mirror takes no refspecs, unless gw overrides that.
  await api.git("config", "remote.origin.mirror", "true");

  const { text } = await shop.ok("repos", "push", "--all", "--branch", "release");

  assert.match(text, /'umbrella': no local branch 'release', skipping/);
  for (const name of ["api", "web"]) assert.deepEqual(await remote(name).branches(), ["main", "release"]);
  assert.deepEqual(await remote("shop").branches(), ["main"]);
});

test("with push.followTags, pushing one tag publishes no other", async ({ sandbox }) => {
  const { shop, api, remote } = await umbrella(sandbox, { parts: ["api"] });
  await api.git("config", "push.followTags", "true");
  await api.git("tag", "-m", "Private", "private");

  await shop.ok("repos", "tag", "v1", "--push");

  assert.equal(await remote("api").git("tag"), "v1");
});

test("a push is no operation in the history, even when it sets an upstream", async ({ sandbox }) => {
  const { shop, api } = await umbrella(sandbox, { parts: ["api"], wokfile: wokfile({ api: "main" }) });
  await api.git("switch", "-qc", "spike");
  await api.commit("work.txt");
  const before = (await shop.ok("history", "--json")).json;

  await shop.ok("repos", "push", "api", "--no-umbrella", "-u", "-b", "spike");

  assert.equal(await api.git("rev-parse", "spike@{upstream}"), await api.head());
  assert.deepEqual((await shop.ok("history", "--json")).json, before);
});
