import { project, sh, take, work } from "../checkpoints/support.ts";
import type { Sandbox } from "../../support/mod.ts";
import { survivesFaults } from "./harness.ts";

async function afterCheckpoint(sandbox: Sandbox) {
  const { repo, feat } = await project(sandbox, { name: "live/app" });
  await work(feat);
  await take(feat);
  return { repo, feat };
}

survivesFaults("rewind", async (sandbox) => {
  const { repo, feat } = await afterCheckpoint(sandbox);
  await sh(
    feat,
    "git reset --hard HEAD~1; git clean -fdx; echo staged later >README.md; git add .; echo later >README.md",
  );
  return { repo, cwd: feat, displaces: "README.md", asCommitted: ["src/app.ts", "src/old.ts"] };
});

survivesFaults("rewind feat", async (sandbox) => {
  const { repo, feat } = await afterCheckpoint(sandbox);
  await sh(repo, `git worktree remove --force '${feat.path}'; git branch -D feat`);
  return { repo, asCommitted: ["README.md", "src/app.ts", "src/old.ts"] };
});
