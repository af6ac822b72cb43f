import { exists, findProgram } from "../../../src/sys/files.ts";
import { dirname, join } from "../../../src/sys/path.ts";
import { shellQuote } from "../../../src/sys/words.ts";
import { print } from "../../script.ts";
import { type Lab, range, write } from "../lab.ts";
import { type Case, forEachBuild, type Probe, timed } from "../measure.ts";
import { project, STANDARD } from "../project.ts";

const SHELLS = { bash: ["--norc"], zsh: ["-f"], fish: ["--no-config"] };
const CALLS = 100;

type Script = (lines: string[]) => Promise<string>;

/** The function never reaches the program here, so one build stands for all. */
export const shellCd: Case = {
  runs: 7,
  async rows(lab, builds) {
    const { main, worktrees } = await project(lab, STANDARD);
    const stops = range(CALLS).flatMap((call) => worktrees[call % worktrees.length] ?? []);
    const moves = stops.map(({ branch }) => `gw cd ${branch} >/dev/null`);

    const rows = await forEachBuild(builds.slice(0, 1), async ({ gw }) => {
      const rows = [];
      for (const [shell, flags] of Object.entries(SHELLS)) {
        if (!findProgram(shell)) {
          print(`  ${shell} is not installed and is left out`, Deno.stderr);
          continue;
        }
        const script = await withFunction(lab, main, gw, shell, flags);
        const arrived = (await script([...moves, "pwd"])).trim();
        if (arrived !== stops.at(-1)?.path) throw new Error(`The function of ${shell} went to '${arrived}'.`);
        rows.push({
          title: `\`gw cd <exact>\` in ${shell}`,
          subject: perLine(script, moves),
          baselineTitle: "`git worktree list`",
          baseline: [perLine(script, moves.map(() => "git worktree list >/dev/null"))],
          limit: 0.5,
          count: await startsNoProcess(script, moves),
        });
      }
      return rows;
    });
    return rows.map((row) => ({ ...row, build: "either" }));
  },
};

async function withFunction(lab: Lab, cwd: string, gw: string, shell: string, flags: string[]): Promise<Script> {
  const [definition, file] = [join(lab.folder, `function.${shell}`), join(lab.folder, `script.${shell}`)];
  const env = { PATH: `${dirname(gw)}:${lab.env.PATH}` };
  write(definition, await lab.run(cwd, [gw, "shell-init", shell], env));
  return (lines) => {
    write(file, [`source ${shellQuote(definition)}`, ...lines, ""].join("\n"));
    return lab.run(cwd, [shell, ...flags, file], env);
  };
}

/** The time of one line, without the shell's own start. */
function perLine(script: Script, lines: string[]): Probe {
  return async () => (await timed(() => script(lines))() - await timed(() => script([]))()) / lines.length;
}

/** Any child, a subshell too, adds to the page faults that Linux counts for a process's children. */
async function startsNoProcess(script: Script, lines: string[]): Promise<{ text: string; met: boolean }> {
  if (!exists("/proc/self/stat")) return { text: "processes not counted", met: true };
  const report = 'read stat </proc/self/stat; echo "$stat"';
  const [before, after] = (await script([report, ...lines, report])).split("\n").map((stat) => stat.split(" ")[10]);
  const met = before !== undefined && before === after;
  return { text: met ? "no process" : "starts a process", met };
}
