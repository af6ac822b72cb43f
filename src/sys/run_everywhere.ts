import { isFolder } from "./files.ts";
import { mapParallel } from "./parallel.ts";
import { type EnvironmentChanges, runProcess } from "./process.ts";

/** A folder to run a command in. */
export interface Place {
  name: string;
  path: string;
  env?: EnvironmentChanges;
}

/** How a command ended in one place. */
export interface PlaceResult {
  name: string;
  path: string;
  exitCode: number;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  jobs: number;
  /** Sends stderr to stdout, which keeps the order in which the two were written. */
  mergeStreams?: boolean;
  /** Hears of each place as it ends. */
  onDone?: (result: PlaceResult, index: number) => void;
}

/**
 * Runs `command` in each place, `jobs` at a time. One word with shell syntax is a script for `sh`; several words are a
 * program and its arguments. The results are in the order of `places`.
 */
export function runEverywhere(
  places: readonly Place[],
  command: string[],
  { jobs, mergeStreams, onDone }: RunOptions,
): Promise<PlaceResult[]> {
  const isScript = command.length === 1 && /[^\w./-]/.test(command.join());
  // Through `exec`, a program that is missing or may not run gets the exit status and message that a shell gives it.
  const script = `${mergeStreams ? "exec 2>&1; " : ""}${isScript ? command[0] : 'exec "$@"'}`;
  const args = ["-c", "--", script, "sh", ...isScript ? [] : command];
  return mapParallel(places, jobs, async ({ name, path, env }, index) => {
    const { code, stdout, stderr } = isFolder(path)
      ? await runProcess("/bin/sh", args, { cwd: path, env })
      : { code: 1, stdout: "", stderr: `The folder ${path} is gone.\n` };
    const result = { name, path, exitCode: code, stdout, stderr };
    onDone?.(result, index);
    return result;
  });
}
