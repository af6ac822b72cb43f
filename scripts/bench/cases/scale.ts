import type { Build } from "../builds.ts";
import type { Lab } from "../lab.ts";
import { type Case, forEachBuild, peakMemory, type Probe, type Row, time } from "../measure.ts";
import { project } from "../project.ts";
import { umbrella } from "../umbrella.ts";
import { BRANCH, undoing } from "./change.ts";
import { PART } from "./find.ts";

/** A fixture's folder, and the words for its size. */
type Sized = [folder: string, size: string];

interface Growth {
  args: string[];
  title?: string;
  limit: number;
  memoryLimit?: number;
  /** Wraps each sample of a command that changes the fixture. */
  restoring?: (lab: Lab, folder: string, probe: Probe) => Probe;
}

export const scaleWorktrees: Case = {
  runs: 5,
  async rows(lab, builds) {
    const sized = async (worktrees: number): Promise<Sized> => [
      (await project(lab, { files: 50, worktrees })).main,
      `${worktrees} worktrees`,
    ];
    return await compare(lab, builds, await sized(30), await sized(300), [
      { args: ["list"], limit: 11, memoryLimit: 2 },
      { args: ["cd", PART], title: "cd <part>", limit: 1.3, memoryLimit: 2 },
    ]);
  },
};

export const scaleFiles: Case = {
  runs: 3,
  async rows(lab, builds) {
    const sized = async (files: number): Promise<Sized> => [
      (await project(lab, { files, worktrees: 2 })).main,
      `${files.toLocaleString("en")} files`,
    ];
    return await compare(lab, builds, await sized(5000), await sized(50_000), [
      { args: ["list"], limit: 10 },
      { args: ["add", BRANCH], title: "add", limit: 10, restoring: undoing },
    ]);
  },
};

export const scaleRepos: Case = {
  runs: 3,
  async rows(lab, builds) {
    const sized = async (size: number): Promise<Sized> => [(await umbrella(lab, size)).top, `${size} repositories`];
    return await compare(lab, builds, await sized(20), await sized(200), [
      { args: ["repos", "status"], limit: 10 },
      { args: ["repos", "update"], limit: 10 },
    ]);
  },
};

/** For each command: its time on the large fixture against the small, and its memory there against the floor's. */
function compare(lab: Lab, builds: Build[], small: Sized, large: Sized, commands: Growth[]): Promise<Row[]> {
  return forEachBuild(builds, ({ gw, floor }) => {
    const floorMemory = peakMemory(lab, large[0], floor);
    return commands.flatMap(({ args, title = args.join(" "), limit, memoryLimit, restoring }) => {
      const probe = (meter: typeof time, [folder]: Sized): Probe =>
        restoring?.(lab, folder, meter(lab, folder, gw, ...args)) ?? meter(lab, folder, gw, ...args);
      return [{
        title: `\`gw ${title}\`, ${large[1]}`,
        subject: probe(time, large),
        baselineTitle: small[1],
        baseline: [probe(time, small)],
        limit,
      }, {
        title: `\`gw ${title}\`, ${large[1]}, peak memory`,
        subject: probe(peakMemory, large),
        baselineTitle: "floor",
        baseline: [floorMemory],
        limit: memoryLimit,
        unit: "MB" as const,
      }];
    });
  });
}
