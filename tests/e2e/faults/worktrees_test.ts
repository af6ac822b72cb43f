import { survivesFaults } from "./harness.ts";
import { editedFeature, feature } from "./scenes.ts";

survivesFaults("add team/new", feature);
survivesFaults("add --carry new", editedFeature);
survivesFaults("move feat team/new", editedFeature);
survivesFaults("remove --force --delete-branch feat", editedFeature);

survivesFaults("checkout other", async (sandbox) => {
  const scene = await editedFeature(sandbox);
  await scene.repo.git("branch", "--no-track", "other", "origin/main");
  return scene;
});

survivesFaults("pr 7", async (sandbox) => {
  const scene = await feature(sandbox);
  await (await scene.repo.colleague.commit("proposed.txt")).git("push", "-q", "origin", "HEAD:refs/pull/7/head");
  return scene;
});

survivesFaults("sync feat .env new.conf", async (sandbox) => {
  const scene = await editedFeature(sandbox);
  await (await scene.repo.write(".env", "SECRET=2\n")).write("new.conf");
  return scene;
});

survivesFaults("prune --merged --branches --yes", async (sandbox) => {
  const scene = await feature(sandbox);
  await scene.repo.git("branch", "--track", "empty", "origin/main");
  return scene;
});
