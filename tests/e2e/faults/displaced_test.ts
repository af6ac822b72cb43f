// Commands that overwrite bytes which git does not have. Whatever the fault, those bytes stay or come back.
import { cloneWithNotebook, runNotebook } from "../keeping/support.ts";
import { survivesFaults } from "./harness.ts";
import { editedFeature, feature } from "./scenes.ts";

survivesFaults("update --rebase", async (sandbox) => {
  const repo = await cloneWithNotebook(sandbox, "live/app");
  const feat = await (await repo.add("feat", "--no-fetch")).commit("one.txt");
  await runNotebook(feat);
  await repo.upstreamCommit("a.nb", "new code\n");
  await repo.git("fetch", "-q");
  return { repo, cwd: feat, displaces: "a.nb" };
}, "over a notebook's outputs");

survivesFaults("update --merge --force", async (sandbox) => {
  const scene = await editedFeature(sandbox);
  await scene.repo.upstreamCommit(".env", "SECRET=theirs\n");
  await scene.repo.git("fetch", "-q");
  return { ...scene, displaces: ".env", meetsGuard: true };
}, "unguarded, over an ignored file");

survivesFaults("undo --last", async (sandbox) => {
  const scene = await feature(sandbox);
  await scene.feat.ok("update", "--merge");
  await scene.feat.write("local.conf", "port=mine\n");
  return { ...scene, displaces: "local.conf", meetsGuard: true };
}, "unguarded, over later edits");
