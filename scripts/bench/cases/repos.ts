import { around, type Case, forEachBuild, time, timed } from "../measure.ts";
import { umbrella } from "../umbrella.ts";

export const reposUpdate: Case = {
  runs: 3,
  async rows(lab, builds) {
    const { top, parts, advance } = await umbrella(lab, 20, 200);
    const pullInTurn = timed(async () => {
      for (const part of parts) await lab.git(part, "pull", "-q");
    });
    // gw commits the moved pointers itself.
    const baseline = [around(pullInTurn, { before: advance, after: () => lab.git(top, "commit", "-qam", "Update") })];
    return await forEachBuild(builds, ({ gw }) => [{
      title: "`gw repos update`, 20 repositories, 200 ms a connection",
      subject: around(time(lab, top, gw, "repos", "update"), { before: advance }),
      baselineTitle: "`git pull` in each, in turn",
      baseline,
      limit: 0.3,
    }]);
  },
};
