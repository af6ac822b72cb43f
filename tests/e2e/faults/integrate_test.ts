import { survivesFaults } from "./harness.ts";
import { editedFeature, feature, readyToMerge } from "./scenes.ts";

survivesFaults("update --merge", feature);
survivesFaults("update --rebase --force", editedFeature);
survivesFaults("update --all --rebase", async (sandbox) => ({ ...await feature(sandbox), isSeveral: true }));
// A merge that has landed stays, even if its worktree cannot be removed.
for (const line of ["merge", "merge --squash"]) {
  survivesFaults(line, async (sandbox) => ({ ...await readyToMerge(sandbox), isSeveral: true }));
}

survivesFaults("merge --commit Finish", async (sandbox) => {
  const scene = await readyToMerge(sandbox);
  await scene.repo.configure({ hooks: { merge: { pre: "true" } } });
  await (await scene.feat.write("one.txt", "edited\n")).write("forgotten.txt");
  // A worktree that cannot be removed stays as this line leaves it: committed, and not rebased.
  return { ...scene, isSeveral: true, inPart: ["merge --commit Finish --squash --keep"] };
}, "with a check");

survivesFaults("merge --queue feat other --batch", async (sandbox) => {
  const { repo } = await readyToMerge(sandbox);
  await repo.configure({ hooks: { merge: { pre: "true" } } });
  await (await repo.add("other", "--no-fetch")).commit("other.txt");
  return { repo, isSeveral: true, inPart: ["merge --queue feat", "merge --queue other"] };
}, "with a check");

survivesFaults("update --stack", async (sandbox) => {
  const { repo } = await feature(sandbox);
  const child = await (await repo.add("child", "feat", "--no-fetch")).commit("child.txt");
  await repo.git("worktree", "remove", repo.place("feat").path);
  return { repo, cwd: child, isSeveral: true };
}, "with a branch that has no worktree");

survivesFaults("pull", async (sandbox) => {
  const scene = await feature(sandbox);
  await (await scene.feat.push()).commit("three.txt");
  await scene.repo.upstreamCommit("theirs.txt", undefined, "feat");
  return scene;
});
