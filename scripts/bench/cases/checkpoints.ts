// What an agent's hook costs, and what many checkpoints take.
import { dirname, join } from "../../../src/sys/path.ts";
import { print } from "../../script.ts";
import { type Lab, write } from "../lab.ts";
import { type Case, type Probe, time } from "../measure.ts";
import { buildEmptyProgram, installJujutsu } from "../programs.ts";
import { project } from "../project.ts";

const SIZE = { files: 5000, worktrees: 7 };
const FILE = "src/0/0/0.ts";
const MANY = 1000;

/** The hook as Claude Code runs it before a shell command, without the shell that it starts for that. */
function hook(lab: Lab, cwd: string, before: string, after: string): Probe {
  const message = join(lab.folder, "hook-message.json");
  const fields = { hook_event_name: "PreToolUse", session_id: "bench", tool_name: "Bash" };
  write(message, JSON.stringify({ ...fields, tool_input: { command: "npm test" } }));
  return time(lab, cwd, `gw agent event <'${message}'`, { before, after });
}

export const checkpoint: Case = {
  runs: 31,
  async rows(lab) {
    const [ours, theirs] = [await project(lab, "checkpoint", SIZE), await project(lab, "jujutsu", SIZE)];
    const [empty, jj] = [await buildEmptyProgram(lab), await installJujutsu()];
    await lab.bash(theirs, `[ -d .jj ] || '${jj}' git init --colocate`);
    const edit = `echo "// $RANDOM$RANDOM" >>${FILE}`;
    // The hook is silent when it fails, so this shows that it has left nothing to keep.
    const isKept = `gw checkpoint --json | grep -q '"created": false'`;
    return [{
      title: "An agent's hook, no change",
      gw: hook(lab, `${ours}.worktrees/feature/3-pushed`, "gw checkpoint", isKept),
      baselineTitle: "an empty Deno program",
      baseline: time(lab, ours, `'${empty}'`),
      limit: 2,
    }, {
      title: "An agent's hook, one edit",
      gw: hook(lab, ours, edit, isKept),
      baselineTitle: "`jj status`",
      baseline: time(lab, theirs, `'${jj}' status`, { before: edit }),
      limit: 3,
    }];
  },
};

export const manyCheckpoints: Case = {
  runs: 31,
  async rows(lab) {
    const [kept, plain] = [await project(lab, "many-checkpoints", SIZE), await project(lab, "no-checkpoints", SIZE)];
    // Each round adds a line to one of 25 files, and to a file of 100 KB.
    const edit = `echo "// $round" | tee -a "${dirname(FILE)}/$((round % 25)).ts" >>notes.txt`;
    const rounds = (step: string): string =>
      `git checkout -q .; seq 18000 >notes.txt; for round in $(seq ${MANY}); do ${edit}; ${step}; done`;
    await lab.bash(plain, rounds(":"));
    const peak = await lab.bash(
      kept,
      `gw trash empty --yes; ${rounds("gw checkpoint >/dev/null; du -sk .git/gw")} | sort -n | tail -1`,
    );
    const amount = JSON.parse(await lab.bash(kept, "gw rewind --list --json")).length;
    if (amount !== MANY) throw new Error(`There are ${amount} checkpoints, not ${MANY}.`);
    const megabytes = (kilobytes: string): string => (parseInt(kilobytes) / 1024).toFixed(1);
    const size = await lab.bash(kept, "du -sk .git/gw");
    print(
      `${MANY} checkpoints take ${megabytes(size)} MB, and took at most ${megabytes(peak)} MB. The target is 20 MB.\n`,
    );
    return [{
      title: "`list`, 1,000 checkpoints",
      gw: time(lab, kept, "gw list"),
      baselineTitle: "none",
      baseline: time(lab, plain, "gw list"),
      limit: 1.05,
    }];
  },
};
