import { diagnoseHooks } from "../../agents/diagnose.ts";
import { mendGwtUnderscores } from "../../config/gwt_underscores.ts";
import { diagnose, type Diagnosis } from "../../operations/doctor/doctor.ts";
import { discoverWorkspace } from "../../repository/discover.ts";
import { diagnoseShell } from "../../shell/diagnose.ts";
import { GwError } from "../../sys/errors.ts";
import { realPath } from "../../sys/files.ts";
import { resolve } from "../../sys/path.ts";
import { count } from "../../sys/words.ts";
import { note, printRaw } from "../../ui/messages.ts";
import { painter } from "../../ui/style.ts";
import { display, printable } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { invocation, respond } from "../invocation.ts";
import { openQuietly } from "../open.ts";

export function declareDoctor(program: Parent): void {
  declare(program, "doctor", {
    group: "Maintain",
    summary: "Find what is wrong with the worktrees or the set-up",
    description:
      "Check git, the worktrees, the remote, the settings, the hooks and the shell. Exits with 1 while a fault remains.",
    examples: [["gw doctor", "look for faults, and change nothing"], [
      "gw doctor --fix",
      "repair what can be repaired",
    ]],
  })
    .option("--fix", "repair what can be repaired")
    .option("-n, --dry-run", "with --fix: show the plan and change nothing")
    .action(({ fix, dryRun }) => doctor([], fix && !dryRun));
  declare(program, "repair", {
    group: "Maintain",
    summary: "Repair what doctor finds",
    description:
      "The same as `gw doctor --fix`. Worktrees that were moved nearby are found; name those that went further.",
    examples: [["gw repair /mnt/disk/feat", "reconnect a worktree that was moved by hand"]],
    completes: ["files"],
  })
    .argument("[paths...]", "where moved worktrees are now")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action((paths, { dryRun }) => doctor(paths, !dryRun));
}

async function doctor(paths: string[], fix: boolean | undefined): Promise<void> {
  // Until this is mended, git cannot open the repository.
  const mended = fix && mendGwtUnderscores(discoverWorkspace(invocation.cwd));
  if (mended) note(`Wrote gwt's keys in ${mended} with dashes, so that git can read the file.`);
  const repo = await openQuietly({ tolerant: true });
  const results = await diagnose(repo, { fix, paths: paths.map((path) => realPath(resolve(invocation.cwd, path))) });
  results.push(
    ...[...await diagnoseHooks(repo), ...diagnoseShell()].map((advice): Diagnosis => ({
      ...advice,
      severity: "advice",
      fixable: false,
      fixed: false,
    })),
  );
  const faults = results.filter(({ severity, fixed }) => severity === "fault" && !fixed);
  const verdict = results.some(({ fixed }) => fixed) ? "No fault remains.\n" : "Found no fault.\n";
  if (!display.json) printRaw(results.map(describe).join("") + (faults.length ? "" : verdict));
  if (!faults.length) return respond(results);
  const fixable = faults.filter((fault) => fault.fixable).length;
  const hint = fixable
    ? `\`gw doctor --fix\` repairs ${fixable === faults.length ? (fixable > 1 ? "them" : "it") : fixable}.`
    : "The line under each says what to do.";
  throw new GwError("damaged", `Found ${count(faults.length, "fault")}.`, hint, { results });
}

function describe({ severity, message, hint, fixable, fixed }: Diagnosis): string {
  const paint = painter(Deno.stdout);
  const label = fixed
    ? paint("green", "fixed: ")
    : severity === "fault"
    ? paint("red", "fault: ")
    : paint("yellow", "advice: ");
  const lines = [...message.split("\n"), `${fixed ? "Fix: " : fixable ? "With --fix: " : ""}${hint}`].map(printable);
  return `${label}${lines.join("\n  ")}\n`;
}
