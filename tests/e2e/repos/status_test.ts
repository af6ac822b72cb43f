import { assert, test } from "../../support/mod.ts";
import { umbrella, wokfile } from "../../support/umbrella.ts";

test("status gives each one's branch, changes and standing, and fetches only when asked", async ({ sandbox }) => {
  const { shop, api, web, upstreamCommit, remote } = await umbrella(sandbox, { parts: ["api", "web", "docs"] });
  await (await api.commit("a.txt")).commit("b.txt");
  await shop.at("docs").commit("mine.txt");
  await shop.git("commit", "-qam", "Record");
  await shop.push();
  await web.git("config", "status.showUntrackedFiles", "no");
  await web.write("draft.txt");
  for (const [name, file] of [["web", "w"], ["docs", "d1"], ["docs", "d2"]]) await upstreamCommit(name, file);

  assert.match((await shop.ok("repos", "status")).text, /'web' is on branch 'main', up to date with/);
  assert.deepEqual((await api.ok("repos", "status", "--fetch")).text.split("\n"), [
    "On branch 'main', all clean, up to date with 'origin/main'",
    "- 'api' is on branch 'main', all clean, ahead of 'origin/main' by 2 commits",
    "- 'web' is on branch 'main', behind 'origin/main' by 1 commit",
    "- 'docs' is on branch 'main', all clean, diverged from 'origin/main' (1 ahead, 2 behind)",
  ]);

  await api.git("switch", "-q", "--detach");
  await shop.git("submodule", "-q", "deinit", "docs");
  await Deno.rename(remote("web").path, sandbox.folder("away").path);
  await shop.write("wok.toml", wokfile({ api: ["main", "psuh"], web: "main", docs: "main", ghost: "main" }));
  const troubled = (await shop.gw("repos", "status", "--fetch")).expect(1);
  assert.deepEqual(troubled.text.split("\n").slice(1), [
    `- 'api' is detached at ${(await api.head()).slice(0, 8)}, all clean`,
    "- 'web' is on branch 'main', behind 'origin/main' by 1 commit",
    "- 'docs' is not checked out",
    "- 'ghost' is not a submodule",
  ]);
  assert.match(troubled.stderr, /'web': Cannot reach 'origin'/);
  assert.match(troubled.stderr, /'psuh' in the skip_for of 'api'[^]*Did you mean 'push'/);
  const { results } = (await shop.gw("repos", "status", "--json")).expect(1).json;
  assert.deepEqual([results.umbrella.clean, results.repos[1].behind, results.repos[2].checkedOut], [false, 1, false]);
});

test("exec keeps each one's output under its name, in the file's order", async ({ sandbox }) => {
  const { shop, web } = await umbrella(sandbox, { wokfile: wokfile({ api: "main", web: "develop" }) });
  assert.equal((await web.ok("repos", "exec", "--", "cat", "README.md")).text, "==> api\napi");
  assert.equal(
    (await shop.ok("repos", "exec", "web/", "--", "printf", "%s|", "$HOME", "--all")).text,
    "==> web\n$HOME|--all|",
  );

  // api cannot end before web has, so both run at once.
  const script =
    "case $PWD in */api) until [ -e ../done ]; do sleep 0.05; done; echo one;; *) echo two; touch ../done; exit 3;; esac";
  const run = (await shop.gw("repos", "exec", "--all", "--", script)).expect(1);
  assert.equal(run.text, "==> api\none\n==> web (exit status 3)\ntwo");
  assert.match(run.stderr, /failed in 1 of 2: 'web'/);

  const { results } = (await shop.gw("repos", "exec", "--json", "--", "no-such-program")).expect(1).json;
  assert.equal(results[0].exitCode, 127);
  assert.match(await shop.refused("repos", "exec", "api", "wbe", "--", "touch", "ran"), /Did you mean 'web'/);
  assert.ok(!shop.exists("api/ran"));
  (await shop.gw("repos", "exec", "api")).expect(2);
  assert.equal((await shop.ok("repos", "completion", "bash")).text, (await shop.ok("completion", "bash")).text);
});
