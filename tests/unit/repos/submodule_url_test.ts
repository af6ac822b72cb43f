import { resolveSubmoduleUrl } from "../../../src/submodules/url.ts";
import { assert, test } from "../../support/mod.ts";

test("a relative submodule URL resolves as git resolves it", async ({ sandbox }) => {
  const repo = await sandbox.folder("repo").write("README.md");
  await repo.git("init", "-q");
  const urls = ["../api.git", "./api", "../../other/api.git", "https://b.example.com/api.git"];
  for (const index of urls.keys()) {
    await repo.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},s${index}`);
  }
  await repo.write(
    ".gitmodules",
    urls.map((url, index) => `[submodule "s${index}"]\npath = s${index}\nurl = ${url}\n`).join(""),
  );

  for (
    const base of [
      "https://me@example.com:8443/team/shop.git",
      "https://example.com/team/shop/",
      "git@example.com:team/shop.git",
      "example.com:/srv/team/shop.git",
      "ssh://[::1]:22/~me/team/shop.git",
      "file:///srv/team/shop.git",
      "/srv/a:b/shop.git",
    ]
  ) {
    await repo.write(".git/config", `[remote "origin"]\nurl = ${base}\n`);
    await repo.git("submodule", "-q", "init");
    const gits = (await repo.git("config", "--get-regexp", "^submodule.*url")).split("\n").map((line) =>
      line.split(" ")[1]
    );
    assert.deepEqual(urls.map((url) => resolveSubmoduleUrl(url, base)), gits);
  }
});
