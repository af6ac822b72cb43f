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

function readStat(pid: number): { name: string; parent: number; started?: string; hasEnded: boolean } | null {
  // The program's name, in parentheses, may hold anything.
  const [, name, rest] = bestEffort(() => Deno.readTextFileSync(`/proc/${pid}/stat`))?.match(/\((.*)\) (.*)/s) ?? [];
  const [state, parent, ...more] = rest?.split(" ") ?? [];
  return name === undefined ? null : { name, parent: Number(parent), started: more[17], hasEnded: state === "Z" };
}

async function askLsof(): Promise<Entry[]> {
  if (!findProgram("lsof")) return [];
  const { stdout } = await runProcess("lsof", ["-w", "-d", "cwd", "-F", "pRcn"], { cwd: "/" });
  return stdout.split(/^(?=p\d+$)/m).filter(Boolean).map((block) => {
    const field = (letter: string): string => block.split("\n").find((line) => line[0] === letter)?.slice(1) ?? "";
    return { pid: Number(field("p")), parent: Number(field("R")), name: field("c"), cwd: field("n") };
  });
}

/**
 * A living process. `identity` is its pid and the moment that it started, which no later process with that pid shares.
 */
export function describeProcess(pid: number): { name: string; parent: number; identity: string } | null {
  if (Deno.build.os === "linux") {
    const stat = readStat(pid);
    return stat && !stat.hasEnded ? { ...stat, identity: `${pid} ${stat.started}` } : null;
  }
  const args = ["-o", "ppid=", "-o", "stat=", "-o", "lstart=", "-o", "comm=", "-p", String(pid)];
  const ps = bestEffort(() => new Deno.Command("ps", { args, cwd: "/", env: { LC_ALL: "C", TZ: "UTC" } }).outputSync());
  const [, parent, started, program] =
    new TextDecoder().decode(ps?.stdout).match(/(\d+) +[^Z ]\S* +(.+? \d{4}) +(.+)/) ?? [];
  return program ? { name: program.replace(/.*\//, ""), parent: Number(parent), identity: `${pid} ${started}` } : null;
}
