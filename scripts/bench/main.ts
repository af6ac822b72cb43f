// Runs gw beside its baselines and prints a Markdown table. `deno task bench --help` lists the cases and flags.
import { parseArgs } from "node:util";
import { join, resolve } from "../../src/sys/path.ts";
import { inScratchFolder, main, print } from "../script.ts";
import { BUILD_NAMES, makeBuilds } from "./builds.ts";
import { add, remove } from "./cases/change.ts";
import { cd, listFast } from "./cases/find.ts";
import { history, list } from "./cases/list.ts";
import { reposUpdate } from "./cases/repos.ts";
import { scaleFiles, scaleRepos, scaleWorktrees } from "./cases/scale.ts";
import { shellCd } from "./cases/shell.ts";
import { Lab } from "./lab.ts";
import { type Case, measure, type Result } from "./measure.ts";
import { describeMachine, formatTable } from "./table.ts";

const CASES: Record<string, Case> = {
  "shell-cd": shellCd,
  cd,
  "list-fast": listFast,
  list,
  add,
  remove,
  "repos-update": reposUpdate,
  history,
  "scale-worktrees": scaleWorktrees,
  "scale-files": scaleFiles,
  "scale-repos": scaleRepos,
};

const USAGE = `Usage: deno task bench [cases...] [--runs <n>] [--build <form>] [--fixtures <folder>]

  cases                ${Object.keys(CASES).join(", ")}
  --runs <n>           Samples of each figure. Each case has its own default.
  --build <form>       Only ${BUILD_NAMES.join(" or ")}.
  --fixtures <folder>  Keeps the fixtures there, and reuses them in the next run.`;

await main(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      runs: { type: "string" },
      build: { type: "string", multiple: true, default: BUILD_NAMES },
      fixtures: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return print(USAGE);
  const unknown = positionals.find((name) => !Object.hasOwn(CASES, name)) ??
    values.build.find((name) => !BUILD_NAMES.includes(name));
  if (unknown !== undefined) throw new Error(`'${unknown}' is unknown.\n${USAGE}`);
  if (values.runs !== undefined && !/^[1-9]\d*$/.test(values.runs)) throw new Error("--runs takes a number above 0.");
  const cases = Object.entries(CASES).filter(([name]) => !positionals.length || positionals.includes(name));

  await inScratchFolder(async (scratch) => {
    const builds = await makeBuilds(join(scratch, "builds"), values.build);
    if (!builds.length) throw new Error("There is nothing to measure.");
    const lab = new Lab(join(resolve(Deno.cwd(), values.fixtures ?? scratch), "gw-bench"));
    const results: Result[] = [];
    for (const [name, { rows, runs }] of cases) {
      print(`Measuring ${name}`, Deno.stderr);
      try {
        results.push(...await measure(await rows(lab, builds), Number(values.runs ?? runs)));
      } catch (error) {
        // The other cases' figures are still worth having.
        print(`error: ${error instanceof Error ? error.message : error}`, Deno.stderr);
        Deno.exitCode = 1;
      }
    }
    print(`${describeMachine(await lab.git(lab.folder, "--version"))}\n\n${formatTable(results)}`);
  });
});
