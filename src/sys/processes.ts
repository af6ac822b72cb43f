import { bestEffort, findProgram, lstat, readFolder, unlessForbidden } from "./files.ts";
import { resolve } from "./path.ts";
import { runProcess } from "./process.ts";

export interface RunningProcess {
  pid: number;
  /** The program's name. */
  name: string;
  /** Those of the paths that it uses which were asked about. */
  paths: string[];
  /** This gw runs under it, as under the user's shell. */
  isCaller: boolean;
}

type Entry = Omit<RunningProcess, "isCaller"> & { parent: number };

/** `folder` is a process's current one. `files` adds its program, its script and all that it has open. */
type Use = "folder" | "files";

/** The other processes that use a path which `isWanted`, as far as the system tells this user. */
export async function listProcesses(isWanted: (path: string) => boolean, use: Use): Promise<RunningProcess[]> {
  const table = Deno.build.os === "linux" ? null : await askLsof(use);
  const found = table
    ? table.map((one) => ({ ...one, paths: one.paths.filter(isWanted) })).filter(({ paths }) => paths.length)
    : readProc(isWanted, use);
  const parentOf = (pid: number) => (table ? table.find((one) => one.pid === pid) : readStat(pid))?.parent;
  const callers = new Set([Deno.pid]);
  for (const pid of found.length ? callers : []) callers.add(parentOf(pid) ?? pid);
  return found.filter(({ pid, parent }) => pid !== Deno.pid && parent !== Deno.pid)
    .map(({ pid, name, paths }) => ({ pid, name, paths, isCaller: callers.has(pid) }));
}

function readProc(isWanted: (path: string) => boolean, use: Use): Entry[] {
  return (bestEffort(() => readFolder("/proc")) ?? []).flatMap(({ name }) => {
    const pid = Number(name);
    const cwd = pid ? readLink(pid, "cwd") : null;
    const paths = cwd ? [cwd, ...use === "files" ? filesOf(pid, cwd, isWanted) : []].filter(isWanted) : [];
    const stat = paths.length > 0 && readStat(pid);
    return stat ? [{ pid, paths, ...stat }] : [];
  });
}

function readLink(pid: number, name: string): string | null {
  const path = bestEffort(() => unlessForbidden(() => Deno.readLinkSync(`/proc/${pid}/${name}`)));
  return path && path.replace(/ \(deleted\)$/, "");
}

function filesOf(pid: number, cwd: string, isWanted: (path: string) => boolean): string[] {
  const open = bestEffort(() => readFolder(`/proc/${pid}/fd`))?.map(({ name }) => `fd/${name}`) ?? [];
  // An interpreter closes its script once it has read it, and a virtual environment's Python is a link to another.
  const [program = "", ...args] = readArguments(pid);
  const script = args.find((word) => word[0] !== "-" && word !== "run") ?? "";
  const named = [program, script].filter((word) => word.includes("/")).map((word) => resolve(cwd, word))
    .filter((path) => isWanted(path) && bestEffort(() => lstat(path))?.isDirectory === false);
  return [...["exe", ...open].flatMap((name) => readLink(pid, name) ?? []), ...named];
}

/** Those of `pids` that come after this process in a pipeline, as `jq` may. Only Linux tells. */
export function readersOfOwnOutput(pids: number[]): number[] {
  const pipeline = new Set([Deno.pid]);
  for (const writer of pipeline) {
    const outputs = ["fd/1", "fd/2"].map((name) => readLink(writer, name)).filter((one) => one?.startsWith("pipe:"));
    for (const pid of outputs.length ? pids : []) if (outputs.includes(readLink(pid, "fd/0"))) pipeline.add(pid);
  }
  return pids.filter((pid) => pipeline.has(pid));
}

/** Whether a shell was started as `bash dev.sh` is, and so reads no commands from the user. Only Linux tells. */
export function runsScript(pid: number): boolean {
  return /^[^-+]/.test(readArguments(pid)[1] ?? "");
}

function readArguments(pid: number): string[] {
  return bestEffort(() => Deno.readTextFileSync(`/proc/${pid}/cmdline`))?.split("\0") ?? [];
}

function readStat(pid: number): { name: string; parent: number; started?: string; hasEnded: boolean } | null {
  // The program's name, in parentheses, may hold anything.
  const [, name, rest] = bestEffort(() => Deno.readTextFileSync(`/proc/${pid}/stat`))?.match(/\((.*)\) (.*)/s) ?? [];
  const [state, parent, ...more] = rest?.split(" ") ?? [];
  return name === undefined ? null : { name, parent: Number(parent), started: more[17], hasEnded: state === "Z" };
}

async function askLsof(use: Use): Promise<Entry[]> {
  if (!findProgram("lsof")) return [];
  // Without `-n` and `-P`, lsof would look up a name for each connection.
  const args = ["-w", ...use === "folder" ? ["-d", "cwd"] : ["-n", "-P"], "-F", "pRcn"];
  const { stdout } = await runProcess("lsof", args, { cwd: "/" });
  return stdout.split(/^(?=p\d+$)/m).filter(Boolean).map((block) => {
    const lines = block.split("\n");
    const fields = (letter: string): string[] =>
      lines.filter((line) => line[0] === letter).map((line) => line.slice(1));
    return { pid: Number(fields("p")), parent: Number(fields("R")), name: fields("c")[0] ?? "", paths: fields("n") };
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
