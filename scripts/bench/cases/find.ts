import { count } from "../../../src/sys/words.ts";
import { type Case, forEachBuild, time } from "../measure.ts";
import { project, STANDARD } from "../project.ts";

/** Matches one worktree of every project, and none exactly. */
export const PART = "/1-squa";

const LOOKUPS = {
  "`gw cd <part>`": ["cd", PART],
  "`gw root`": ["root"],
  "completing a worktree": ["__complete", "bash", "gw cd fea", "fea"],
};

export const cd: Case = {
  runs: 41,
  async rows(lab, builds) {
    const { main } = await project(lab, STANDARD);
    return await forEachBuild(builds, async ({ gw, floor }) => {
      const baseline = [time(lab, main, floor)];
      const rows = [];
      for (const [title, args] of Object.entries(LOOKUPS)) {
        const answer = await lab.run(main, [gw, ...args]);
        if (!answer.includes("/")) throw new Error(`gw ${args.join(" ")} names no worktree.`);
        const { calls } = await lab.traceGit(main, [gw, ...args]);
        rows.push({
          title,
          subject: time(lab, main, gw, ...args),
          baselineTitle: "floor",
          baseline,
          limit: 1.15,
          count: { text: count(calls, "git call"), met: calls === 0 },
        });
      }
      return rows;
    });
  },
};

export const listFast: Case = {
  runs: 41,
  async rows(lab, builds) {
    const { main } = await project(lab, STANDARD);
    const plainList = time(lab, main, "git", "worktree", "list");
    return await forEachBuild(builds, ({ gw, floor }) => [{
      title: "`gw list --fast`",
      subject: time(lab, main, gw, "list", "--fast"),
      baselineTitle: "floor + `git worktree list`",
      baseline: [time(lab, main, floor), plainList],
      limit: 1.3,
    }]);
  },
};
