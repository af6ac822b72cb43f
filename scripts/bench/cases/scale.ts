// Ten times the work may take ten times as long.
import type { Lab } from "../lab.ts";
import { type Case, peakMemory, type Row, time } from "../measure.ts";
import { adding, DELETE_BENCH, GIT_ADD, project, setSpareCheckout } from "../project.ts";

/** A fixture's main worktree, and the words for its size. */
type Sized = [main: string, size: string];

async function growth(lab: Lab, command: "list" | "add", [small, less]: Sized, [large, more]: Sized): Promise<Row> {
  const [line, probe] = command === "add" ? ["gw add bench --no-fetch", adding] : ["gw list", time];
  await lab.bash(large, DELETE_BENCH);
  const megabytes = await peakMemory(lab, large, line);
  await lab.waitUntilIdle();
  await lab.bash(large, DELETE_BENCH);
  return {
    title: `\`${command}\`, ${more}`,
    gw: probe(lab, large, line),
    baselineTitle: less,
    baseline: probe(lab, small, line),
    limit: 10,
    megabytes,
  };
}

export const manyWorktrees: Case = {
  runs: 5,
  async rows(lab) {
    const sized = async (worktrees: number): Promise<Sized> => [
      await project(lab, `${worktrees}-worktrees`, { files: 50, worktrees }),
      `${worktrees} worktrees`,
    ];
    return [await growth(lab, "list", await sized(30), await sized(300))];
  },
};

async function withFiles(lab: Lab, files: number, { spareCheckout = false } = {}): Promise<Sized> {
  const main = await project(lab, `${files}-files`, { files, worktrees: 2 });
  await setSpareCheckout(lab, main, spareCheckout);
  return [main, `${files.toLocaleString("en")} files`];
}

export const manyFiles: Case = {
  runs: 2,
  async rows(lab) {
    const [small, large] = [await withFiles(lab, 5000), await withFiles(lab, 50_000)];
    return [await growth(lab, "list", small, large), await growth(lab, "add", small, large)];
  },
};

export const manyFilesSpare: Case = {
  runs: 2,
  async rows(lab) {
    const [main] = await withFiles(lab, 50_000, { spareCheckout: true });
    const [gw, git] = [adding(lab, main, "gw add bench --no-fetch"), adding(lab, main, GIT_ADD)];
    const title = "`add`, spare checkout, 50,000 files";
    return [{ title, gw, git, baselineTitle: "plain git", baseline: git, limit: 0.25 }];
  },
};
