// Runs gw beside its baselines and prints the table of docs/performance.md. `deno task bench --help` lists the flags.
import { parseArgs } from "node:util";
import { exists } from "../../src/sys/files.ts";
import { join, resolve } from "../../src/sys/path.ts";
import { inScratchFolder, main, print } from "../script.ts";
import { against } from "./cases/against.ts";
import { checkpoint, manyCheckpoints } from "./cases/checkpoints.ts";
import { conflicts } from "./cases/conflicts.ts";
import { add, addSpare, cd, clean, list, remove } from "./cases/peer.ts";
import { repos } from "./cases/repos.ts";
import { manyFiles, manyFilesSpare, manyWorktrees } from "./cases/scale.ts";
import { addRemote, history, listFresh } from "./cases/waiting.ts";
import { Lab } from "./lab.ts";
import { type Case, measure, type Row } from "./measure.ts";
import { buildGw } from "./programs.ts";
import { describeMachine, formatTable } from "./table.ts";

const CASES: Record<string, Case> = {
  cd,
  list,
  clean,
  conflicts,
  add,
  "add-spare": addSpare,
  remove,
  "add-remote": addRemote,
  repos,
  "list-fresh": listFresh,
  history,
  "many-worktrees": manyWorktrees,
  "many-files": manyFiles,
  "many-files-spare": manyFilesSpare,
  checkpoint,
  "many-checkpoints": manyCheckpoints,
  against,
};

const USAGE = `Usage: deno task bench [cases...] [options]

  --gw <program>       The gw to measure. By default this checkout is built.
  --against <program>  Another gw, for the case 'against' and for the row of 'history' with no cache.
  --runs <n>           Samples of each figure. Each case has its own default.
  --fixtures <folder>  Keeps the fixtures there, and reuses them in the next run.

The cases: ${Object.keys(CASES).join(", ")}.`;

function programAt(path: string): string {
  if (!exists(path)) throw new Error(`There is no program at '${path}'. Give the path of a gw.`);
  return Deno.realPathSync(path);
}

await main(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      gw: { type: "string" },
      against: { type: "string" },
      runs: { type: "string" },
      fixtures: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return print(USAGE);
  const unknown = positionals.find((name) => !Object.hasOwn(CASES, name));
  if (unknown !== undefined) throw new Error(`'${unknown}' is not a case.\n${USAGE}`);
  if (values.runs !== undefined && !/^[1-9]\d*$/.test(values.runs)) throw new Error("--runs takes a number above 0.");
  if (positionals.includes("against") && !values.against) throw new Error("Name the other gw with --against.");
  const [given, otherGw] = [values.gw, values.against].map((path) => path && programAt(path));
  const cases = Object.entries(CASES).filter(([name]) => !positionals.length || positionals.includes(name));

  await inScratchFolder(async (scratch) => {
    const folder = join(resolve(Deno.cwd(), values.fixtures ?? scratch), "gw-bench");
    const lab = await Lab.open(folder, "this-gw", given || await buildGw(join(folder, "build")));
    const other = otherGw ? await Lab.open(folder, "other-gw", otherGw) : undefined;
    if (!other) print("Without --against, the rows that compare with another gw are left out.", Deno.stderr);
    const results: Row<number>[] = [];
    for (const [name, { rows, runs }] of cases) {
      print(`Measuring ${name}`, Deno.stderr);
      try {
        results.push(...await measure(await rows(lab, other), Number(values.runs ?? runs)));
      } catch (error) {
        // The other cases' figures are still worth having.
        print(`error: ${error instanceof Error ? error.message : error}`, Deno.stderr);
        Deno.exitCode = 1;
      }
    }
    print(`${describeMachine(await lab.git(folder, "--version"))}\n\n${formatTable(results)}`);
  });
});
