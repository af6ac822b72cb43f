import type { Sandbox } from "../../support/mod.ts";
import { umbrella } from "../../support/umbrella.ts";
import { survivesFaults } from "./harness.ts";

/** An umbrella with a staged file, whose `api` has a commit that is not recorded yet. */
async function shop(sandbox: Sandbox) {
  const { shop, api, web, upstreamCommit } = await umbrella(sandbox);
  await api.commit("mine.txt");
  await (await shop.write("staged.txt")).git("add", "staged.txt");
  return { repo: shop, parts: [api, web], upstreamCommit };
}

survivesFaults("repos switch --all --create --branch next", shop);
survivesFaults("repos lock", shop);
survivesFaults("repos tag v1 --all -m Release", async (sandbox) => ({ ...await shop(sandbox), isSeveral: true }));

survivesFaults("repos update", async (sandbox) => {
  const scene = await shop(sandbox);
  for (const name of ["api", "web"]) await scene.upstreamCommit(name, "news.txt");
  return { ...scene, isSeveral: true };
});
