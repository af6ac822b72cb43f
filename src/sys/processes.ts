import { bestEffort, findProgram, readFolder, unlessForbidden } from "./files.ts";
import { runProcess } from "./process.ts";

export interface RunningProcess {
  pid: number;
  /** The program's name. */
  name: string;
  cwd: string;
  /** This gw runs under it, as under the user's shell. */
  isCaller: boolean;
}

type Entry = Omit<RunningProcess, "isCaller"> & { parent: number };

/** The other processes whose folder this user may know and `isWanted`. None where the system does not tell. */
export async function listProcesses(isWanted: (cwd: string) => boolean): Promise<RunningProcess[]> {
  const table = Deno.build.os === "linux" ? null : await askLsof();
  const found = table ? table.filter(({ cwd }) => isWanted(cwd)) : readProc(isWanted);
  const parentOf = (pid: number) => (table ? table.find((one) => one.pid === pid) : readStat(pid))?.parent;
  const callers = new Set([Deno.pid]);
  for (const pid of found.length ? callers : []) callers.add(parentOf(pid) ?? pid);
  return found.filter(({ pid, parent }) => pid !== Deno.pid && parent !== Deno.pid)
    .map(({ pid, name, cwd }) => ({ pid, name, cwd, isCaller: callers.has(pid) }));
}

function readProc(isWanted: (cwd: string) => boolean): Entry[] {
  return (bestEffort(() => readFolder("/proc")) ?? []).flatMap(({ name }) => {
    const pid = Number(name);
    const cwd = pid ? bestEffort(() => unlessForbidden(() => Deno.readLinkSync(`/proc/${pid}/cwd`))) : null;
    const stat = cwd && isWanted(cwd) && readStat(pid);
    return stat ? [{ pid, cwd, ...stat }] : [];
  });
}

function readStat(pid: number): Pick<Entry, "name" | "parent"> | null {
  const [, name, parent] = bestEffort(() => Deno.readTextFileSync(`/proc/${pid}/stat`))?.match(/\((.*)\) \S (\d+)/s) ??
    [];
  return name === undefined ? null : { name, parent: Number(parent) };
}

async function askLsof(): Promise<Entry[]> {
  if (!findProgram("lsof")) return [];
  const { stdout } = await runProcess("lsof", ["-w", "-d", "cwd", "-F", "pRcn"], { cwd: "/" });
  return stdout.split(/^(?=p\d+$)/m).filter(Boolean).map((block) => {
    const field = (letter: string): string => block.split("\n").find((line) => line[0] === letter)?.slice(1) ?? "";
    return { pid: Number(field("p")), parent: Number(field("R")), name: field("c"), cwd: field("n") };
  });
}
