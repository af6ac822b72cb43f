// Only the pairs that touch a common path are merged, so finding conflicts may cost three lists.
import type { Lab } from "../lab.ts";
import { type Case, type Row, time } from "../measure.ts";
import { project } from "../project.ts";

/** The mix of states has several worktrees change the same lines, each from a fork of its own. */
export const conflicts: Case = {
  runs: 5,
  async rows(lab) {
    const overlapping = await project(lab, "conflicts-30", { files: 5000, worktrees: 30 });
    const apart = await project(lab, "conflicts-300", { files: 50, worktrees: 0 });
    await lab.bash(apart, ADD_300_APART);
    return [row(lab, overlapping, "30 worktrees"), row(lab, apart, "300 worktrees that do not overlap")];
  },
};

const ADD_300_APART = `[ -d ../app.worktrees/300 ] || for n in $(seq 300); do
  git worktree add -q -b "task-$n" "../app.worktrees/$n"
  (cd "../app.worktrees/$n"; echo "$n" >"$n.ts"; git add .; git commit -qm "Add $n"; echo "$n" >"$n.draft")
done`;

function row(lab: Lab, main: string, size: string): Row {
  const [gw, baseline] = [time(lab, main, "gw conflicts"), time(lab, main, "gw list")];
  return { title: `\`conflicts\`, ${size}`, gw, baselineTitle: "`gw list`", baseline, limit: 3 };
}
