// The commands that record what they do for undo, against another gw, such as the last release.
import type { Lab } from "../lab.ts";
import { type Case, type Probe, time } from "../measure.ts";
import { adding, GIT_ADD, project, removing } from "../project.ts";

/** Each gw has a project of its own, so that neither reads what the other has stored. */
async function probes(lab: Lab, name: string): Promise<Record<"add" | "update" | "remove", Probe>> {
  const main = await project(lab, name, { files: 5000, worktrees: 7 });
  return {
    add: adding(lab, main, "gw add bench"),
    update: time(lab, `${main}.worktrees/feature/3-pushed`, "gw update", {
      before: "git reset -q --hard @{upstream}",
      after: "git merge-base --is-ancestor origin/main HEAD",
    }),
    remove: removing(lab, main, `${GIT_ADD}; sleep 1; git -C ../app.worktrees/bench status`, "gw remove bench"),
  };
}

export const against: Case = {
  runs: 7,
  async rows(lab, other) {
    if (!other) return [];
    const [ours, theirs] = [await probes(lab, "ours"), await probes(other, "theirs")];
    return (["add", "update", "remove"] as const).map((command) => ({
      title: `\`${command}\``,
      gw: ours[command],
      baselineTitle: other.version,
      baseline: theirs[command],
      limit: 1,
    }));
  },
};
