import { attempt, findProgram, readFolder } from "./files.ts";
import { runProcess } from "./process.ts";

export interface RunningProcess {
  pid: number;
  parent: number;
  /** The program's name. */
  name: string;
  cwd: string;
}

/** The other processes whose folder this user may know. Null where the system does not tell. */
export async function listProcesses(): Promise<RunningProcess[] | null> {
  const all = Deno.build.os === "linux" ? readProc() : await askLsof();
  return all && all.filter(({ pid }) => pid !== Deno.pid);
}

function readProc(): RunningProcess[] | null {
  const pids = attempt(() => readFolder("/proc"))?.filter(({ name }) => /^\d+$/.test(name));
  if (!pids?.length) return null;
  return pids.flatMap(({ name: pid }) =>
    attempt(() => {
      const cwd = Deno.readLinkSync(`/proc/${pid}/cwd`);
      const [, name = "", parent] = Deno.readTextFileSync(`/proc/${pid}/stat`).match(/\((.*)\) \S (\d+)/s) ?? [];
      return { pid: Number(pid), parent: Number(parent), name, cwd };
    }) ?? []
  );
}

async function askLsof(): Promise<RunningProcess[] | null> {
  if (!findProgram("lsof")) return null;
  const { stdout } = await runProcess("lsof", ["-w", "-d", "cwd", "-F", "pRcn"], { cwd: "/" });
  return stdout.split(/^(?=p\d+$)/m).filter(Boolean).map((block) => {
    const field = (letter: string): string => block.split("\n").find((line) => line[0] === letter)?.slice(1) ?? "";
    return { pid: Number(field("p")), parent: Number(field("R")), name: field("c"), cwd: field("n") };
  });
}
