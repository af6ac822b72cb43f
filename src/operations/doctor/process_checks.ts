import { HOOK_PATH_VARIABLE } from "../../hooks/environment.ts";
import { findOrphanedRuns, processesOf, stopRun } from "../../repository/background.ts";
import { readAllotments } from "../../repository/port_files.ts";
import type { Repository } from "../../repository/repository.ts";
import { describeProcesses } from "../../status/describe.ts";
import { exists } from "../../sys/files.ts";
import { isWithin } from "../../sys/path.ts";
import { readProcessTable } from "../../sys/process_family.ts";
import { describeProcess, listProcesses, type RunningProcess } from "../../sys/processes.ts";
import { sortProcesses, stopProcesses } from "../remove/stop.ts";
import type { Finding } from "./check.ts";

/** What a background hook started in a worktree that has since been removed without gw. */
export function orphanedBackgroundHooks(repo: Repository): Finding[] {
  return findOrphanedRuns(repo).flatMap((record): Finding[] => {
    const all = processesOf(record).map(({ pid }) => ({ pid, name: describeProcess(pid)?.name ?? "a process" }));
    const fix = async (): Promise<void> => void await stopRun(repo.workspace, record);
    return all.length ? [stillRunning(record.name ?? "", all, fix)] : [];
  });
}

/** What another hook or `gw add -x` left running there. No record knows those, but their environment tells. */
export async function orphanedHookProcesses(repo: Repository): Promise<Finding[]> {
  const gone = readAllotments(repo.workspace).flatMap(({ name, path }) =>
    path && !exists(path) && !repo.worktrees.some((one) => one.path === path && one.lockReason !== null)
      ? { name, path }
      : []
  );
  const usersOf = (places: typeof gone): Promise<RunningProcess[]> =>
    listProcesses((used) => places.some(({ path }) => isWithin(path, used)), "files");
  const inUse = gone.length ? (await usersOf(gone)).flatMap(({ paths }) => paths) : [];
  const ofBackground = findOrphanedRuns(repo).flatMap(processesOf).map(({ pid }) => pid);
  const findings: Finding[] = [];
  for (const place of gone.filter(({ path }) => inUse.some((used) => isWithin(path, used)))) {
    const find = async (): Promise<RunningProcess[]> => {
      const started = readProcessTable(`${HOOK_PATH_VARIABLE}=${place.path}`)
        .filter(({ pid, marked }) => marked && !ofBackground.includes(pid));
      return (await usersOf([place])).filter(({ pid }) => started.some((one) => one.pid === pid));
    };
    const { doomed } = sortProcesses(await find());
    if (doomed.length) findings.push(stillRunning(place.name, doomed, async () => void await stopProcesses(find)));
  }
  return findings;
}

function stillRunning(name: string, processes: { pid: number; name: string }[], fix: Finding["fix"]): Finding {
  const message = `'${name}' is gone, and what gw started there is still running: ${describeProcesses(processes)}.`;
  return { severity: "fault", message, hint: "End it.", fix };
}
