import { type Case, type Probe, time } from "../measure.ts";
import { umbrella } from "../umbrella.ts";

export const repos: Case = {
  runs: 2,
  async rows(lab) {
    const { top, advance } = await umbrella(lab, 20, 200);
    const behind = (probe: Probe): Probe => () => advance().then(probe);
    const pullInTurn = 'for part in part-*; do git -C "$part" pull -q; done';
    // gw commits the moved pointers itself.
    const git = behind(time(lab, top, pullInTurn, { after: "git commit -qam Update" }));
    const gw = behind(time(lab, top, "gw repos update"));
    const title = "`repos update`, 20 remotes 0.2 s away";
    return [{ title, gw, git, baselineTitle: "plain git", baseline: git, limit: 0.3 }];
  },
};
