import { deleteTree } from "../../../src/sys/files.ts";
import { pause } from "../../../src/sys/interrupt.ts";
import { dirname, join } from "../../../src/sys/path.ts";
import { count } from "../../../src/sys/words.ts";
import { type Lab, range, write } from "../lab.ts";
import { around, type Case, forEachBuild, type Probe, time } from "../measure.ts";
import { project, STANDARD } from "../project.ts";

export const BRANCH = "bench";

const placeOf = (main: string): string => `${main}.worktrees/${BRANCH}`;
const addArgs = (main: string): string[] => ["worktree", "add", "-q", "-b", BRANCH, placeOf(main), "origin/main"];

/** Takes back the worktree and the branch that a sample made, so that each finds the same project. */
export function undoing(lab: Lab, main: string, probe: Probe): Probe {
  const undo = async (): Promise<void> => {
    deleteTree(placeOf(main));
    await lab.git(main, "worktree", "prune");
    if (await lab.git(main, "branch", "--list", BRANCH)) await lab.git(main, "branch", "-qD", BRANCH);
  };
  // Before too, in case a run with kept fixtures was interrupted.
  return around(probe, { before: undo, after: undo });
}

export const add: Case = {
  runs: 15,
  async rows(lab, builds) {
    const { main } = await project(lab, STANDARD);
    const plainGit = [time(lab, main, "git", "fetch"), undoing(lab, main, time(lab, main, "git", ...addArgs(main)))];
    return await forEachBuild(builds, async ({ gw, floor }) => {
      const countConnections = async (): Promise<number> => (await lab.traceGit(main, [gw, "add", BRANCH])).connections;
      const connections = await undoing(lab, main, countConnections)();
      return [{
        title: "`gw add`",
        subject: undoing(lab, main, time(lab, main, gw, "add", BRANCH)),
        baselineTitle: "floor + `git fetch` + `git worktree add`",
        baseline: [time(lab, main, floor), ...plainGit],
        limit: 1.1,
        count: { text: count(connections, "connection"), met: connections === 1 },
      }];
    });
  },
};

export const remove: Case = {
  runs: 3,
  async rows(lab, builds) {
    const { main } = await project(lab, STANDARD);
    const removing = (probe: Probe, after?: () => unknown): Probe =>
      undoing(lab, main, around(probe, { before: () => addInstalledWorktree(lab, main), after }));
    const baseline = [removing(time(lab, main, "git", "worktree", "remove", placeOf(main)))];
    return await forEachBuild(builds, ({ gw }) => [{
      title: "`gw remove`, 30,000 ignored files",
      subject: removing(time(lab, main, gw, "remove", BRANCH), () => emptyTrash(lab, main, gw)),
      baselineTitle: "`git worktree remove`",
      baseline,
      limit: 0.5,
    }]);
  },
};

async function addInstalledWorktree(lab: Lab, main: string): Promise<void> {
  await lab.git(main, ...addArgs(main));
  for (const file of range(30_000)) {
    write(join(placeOf(main), `node_modules/package-${Math.floor(file / 30)}/${file}.js`), "module.exports = {};\n");
  }
  // As in a worktree that has been used: with an index that is newer than the files.
  await pause(1000);
  await lab.git(placeOf(main), "status");
}

/** gw deletes in the background, which must not slow the next sample. */
async function emptyTrash(lab: Lab, main: string, gw: string): Promise<void> {
  const builds = dirname(dirname(gw));
  while ((await lab.run(main, ["ps", "-Aww", "-o", "args="])).includes(builds)) await pause(50);
  await lab.run(main, [gw, "trash", "empty", "--yes"]);
}
