import { assert, PROJECT, test } from "../../support/mod.ts";
import { runTranscript } from "../../support/transcript.ts";

test("the worked example in docs/repos.md runs, and prints what it shows", async ({ sandbox }) => {
  for (const name of ["api", "docs", "web"]) {
    await sandbox.folder().git("clone", "-q", (await sandbox.remote(name)).url, `${sandbox.home}/shop/${name}`);
  }
  const published = sandbox.folder("remotes/shop.git");
  await sandbox.folder().git("init", "-q", "--bare", published.path);

  await runTranscript(sandbox.folder(), `${PROJECT}/docs/repos.md`, { SHOP_URL: published.path });

  const api = sandbox.folder("remotes/api.git");
  assert.equal(await published.git("rev-parse", "v1.0.0:api"), await api.git("rev-parse", "v1.0.0^{commit}"));
  assert.equal(await api.git("show", "v1.0.0:coupons.txt"), "10%");
});
