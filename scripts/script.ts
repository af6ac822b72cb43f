// What the scripts share: the project's folder, running programs, a scratch folder, and ending with a plain message.
import { bestEffort, deleteTree } from "../src/sys/files.ts";
import { resolve } from "../src/sys/path.ts";
import { type ProcessOptions, runProcess } from "../src/sys/process.ts";

export const PROJECT: string = resolve(import.meta.dirname ?? ".", "..");

/** Gives a program's stdout, and throws its stderr if it fails. It runs in the project unless `cwd` is given. */
export async function run(
  [program, ...args]: [string, ...string[]],
  options?: Partial<ProcessOptions>,
): Promise<string> {
  const { ok, code, stdout, stderr } = await runProcess(program, args, { cwd: PROJECT, ...options });
  if (!ok) throw new Error(`${program} ${args.join(" ")} exited with ${code}.\n${stderr}`.trimEnd());
  return stdout;
}

/** Runs the Deno that runs this script. */
export function deno(...args: string[]): Promise<string> {
  return run([Deno.execPath(), ...args]);
}

/** The folder is deleted afterwards, after Ctrl-C too: the benchmark's holds gigabytes. */
export async function inScratchFolder<T>(action: (folder: string) => Promise<T>): Promise<T> {
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "gw-" }));
  const abandon = (): void => {
    bestEffort(() => deleteTree(folder));
    Deno.exit(130);
  };
  for (const signal of ["SIGINT", "SIGTERM"] as const) Deno.addSignalListener(signal, abandon);
  try {
    return await action(folder);
  } finally {
    deleteTree(folder);
  }
}

export function print(line: string, stream: Pick<typeof Deno.stdout, "writeSync"> = Deno.stdout): void {
  let bytes = new TextEncoder().encode(`${line}\n`);
  while (bytes.length) bytes = bytes.subarray(stream.writeSync(bytes));
}

/** Runs a script's body. A failure is a message and exit status 1, with no stack trace. */
export async function main(body: () => Promise<unknown>): Promise<void> {
  try {
    await body();
  } catch (error) {
    print(`error: ${error instanceof Error ? error.message : error}`, Deno.stderr);
    Deno.exit(1);
  }
}
