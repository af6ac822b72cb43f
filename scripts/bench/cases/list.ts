import { deleteTree } from "../../../src/sys/files.ts";
import { mapParallel } from "../../../src/sys/parallel.ts";
import { join } from "../../../src/sys/path.ts";
import type { Command, Lab } from "../lab.ts";
import { around, type Case, forEachBuild, type Probe, type Row, time, timed } from "../measure.ts";
import { type Project, project, STANDARD } from "../project.ts";

const BASELINE = "floor + `git status` in each, 4 at a time";

export const list: Case = {
  runs: 15,
  async rows(lab, builds) {
    const standard = await project(lab, STANDARD);
    const smaller = await project(lab, { files: 50, worktrees: 15 });
    const status = statusInEach(lab, standard);
    return await forEachBuild(builds, async ({ gw, floor }) => {
      const baseline = [time(lab, standard.main, floor), status];
      const rows = [];
      for (const args of [["list"], ["clean", "--dry-run"]]) {
        rows.push({
          title: `\`gw ${args.join(" ")}\``,
          subject: time(lab, standard.main, gw, ...args),
          baselineTitle: BASELINE,
          baseline,
          limit: 1.15,
          count: await oneCallEach(lab, standard, smaller, [gw, ...args]),
        });
      }
      return rows;
    });
  },
};

export const history: Case = {
  runs: 3,
  async rows(lab, builds) {
    const long = await project(lab, { files: 500, worktrees: 30, commits: 50_000, branches: 2000 });
    const status = statusInEach(lab, long);
    const forgetVerdicts = (): void => deleteTree(join(long.main, ".git/gw/verdicts.json"));
    return await forEachBuild(builds, ({ gw, floor }) => {
      // A cold run leaves the cache full, so the warm one needs no preparing.
      const warm = time(lab, long.main, gw, "list");
      const baseline = [time(lab, long.main, floor), status];
      return Object.entries({ cold: around(warm, { before: forgetVerdicts }), warm }).map(([cache, subject]) => ({
        title: `\`gw list\`, 50,000 commits, 2,000 branches, ${cache} verdicts`,
        subject,
        baselineTitle: BASELINE,
        baseline,
      }));
    });
  },
};

function statusInEach(lab: Lab, { worktrees }: Project): Probe {
  return timed(() => mapParallel(worktrees, 4, ({ path }) => lab.git(path, "status", "--porcelain")));
}

/** Beyond one call a worktree, the larger project may take no more calls than the smaller. */
async function oneCallEach(lab: Lab, larger: Project, smaller: Project, command: Command): Promise<Row["count"]> {
  const warmCalls = async ({ main }: Project): Promise<number> => {
    await lab.run(main, command);
    return (await lab.traceGit(main, command)).calls;
  };
  const [many, few] = [await warmCalls(larger), await warmCalls(smaller)];
  return {
    text: `${many} git calls for ${larger.worktrees.length} worktrees, ${few} for ${smaller.worktrees.length}`,
    met: many - larger.worktrees.length <= few - smaller.worktrees.length,
  };
}
