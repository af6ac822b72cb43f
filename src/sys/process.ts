import { checkInterrupt, supervise } from "./interrupt.ts";
import { heldFolders } from "./lock.ts";

/** Variables to set in an environment. Null takes one out. */
export type EnvironmentChanges = Record<string, string | null>;

export interface ProcessOptions {
  cwd: string;
  env?: EnvironmentChanges;
  /** Text for its standard input. */
  input?: string;
  /** A file for its standard input. */
  inputFile?: string;
  /** Ends it with SIGTERM. */
  signal?: AbortSignal;
  /** Gives it gw's own standard input. Otherwise it reads nothing. */
  inheritInput?: boolean;
  /** Lets it write to gw's own stdout and stderr. Otherwise both are captured. */
  inheritOutput?: boolean;
  /** Sees the captured stderr as it arrives. */
  onStderr?: (chunk: Uint8Array) => void;
  /** Returns when it has exited, with all that it wrote, although a job that it left running keeps its pipes open. */
  endsAtExit?: boolean;
}

export interface ProcessResult {
  ok: boolean;
  code: number;
  stdout: string;
  /** For output that need not be UTF-8. */
  stdoutBytes: Uint8Array;
  stderr: string;
}

/**
 * What a caller, such as a git hook, may have set to aim git at its own repository, and the shell function's channel.
 */
const NOT_INHERITED =
  /^(GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|NAMESPACE|PREFIX|CONFIG|DIFF_OPTS|REFLOG_ACTION|\w+_PATHSPECS)|GW_(CD_FILE|PREVIOUS))$/;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The environment for a child process. */
export function childEnvironment(changes: EnvironmentChanges = {}): Record<string, string> {
  const environment = Deno.env.toObject();
  for (const name in environment) if (name[0] === "G" && NOT_INHERITED.test(name)) delete environment[name];
  if (heldFolders.size) environment.GW_HOLDING = [environment.GW_HOLDING ?? [], ...heldFolders].flat().join("\n");
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete environment[name];
    else environment[name] = value;
  }
  return environment;
}

/**
 * Runs a program to its end. A non-zero exit is a result, not an error.
 * @throws `Deno.errors.NotFound` if the program or `cwd` is missing, and an interruption after Ctrl-C.
 */
export async function runProcess(program: string, args: string[], options: ProcessOptions): Promise<ProcessResult> {
  checkInterrupt();
  const output = options.inheritOutput ? "inherit" : "piped";
  const child = new Deno.Command(program, {
    args,
    cwd: options.cwd,
    clearEnv: true,
    env: childEnvironment(options.env),
    signal: options.signal,
    stdin: (options.input ?? options.inputFile) !== undefined ? "piped" : options.inheritInput ? "inherit" : "null",
    stdout: output,
    stderr: output,
  }).spawn();
  const exited = options.endsAtExit ? child.status : null;
  const finish = async () => {
    const [status, stdout, stderr] = await Promise.all([
      child.status,
      options.inheritOutput ? new Uint8Array() : readAll(child.stdout, exited),
      options.inheritOutput ? new Uint8Array() : readAll(child.stderr, exited, options.onStderr),
      options.input === undefined ? null : feed(child.stdin, options.input),
      options.inputFile && Deno.openSync(options.inputFile).readable.pipeTo(child.stdin).catch(() => {}),
    ]);
    return { ...status, stdout, stderr };
  };
  const { success, code, stdout, stderr } = await supervise(child.pid, finish());
  return { ok: success, code, stdout: decoder.decode(stdout), stdoutBytes: stdout, stderr: decoder.decode(stderr) };
}

/** No pipe holds more than this, so what comes beyond it after a program's exit is not that program's. */
const LARGEST_PIPE = 1024 * 1024;

/** Reads a pipe to its end; or, given the writer's exit, until all that was written before that exit has been read. */
async function readAll(
  stream: ReadableStream<Uint8Array>,
  exited: Promise<unknown> | null,
  onChunk?: (chunk: Uint8Array) => void,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const reader = stream.getReader({ mode: "byob" });
  let [hasExited, isReading, sizeSinceExit] = [false, true, 0];
  const stop = (): Promise<void> => reader.cancel().catch(() => {});
  // A pipe that has data answers at once. Two quiet waits in a row rule out that gw itself was merely held up in one.
  const stopWhenQuiet = async (): Promise<void> => {
    hasExited = true;
    for (let quietWaits = 0; isReading;) {
      if (quietWaits === 2) return await stop();
      const before = chunks.length;
      await shortWait();
      quietWaits = chunks.length === before ? quietWaits + 1 : 0;
    }
  };
  exited?.then(stopWhenQuiet, () => {});
  // Left to itself, the stream takes 64 KB for each read, and most of git's answers are a line or none.
  for (let buffer = new Uint8Array(1024);;) {
    const [room, beganAfterExit] = [buffer.length, hasExited];
    const { value, done } = await reader.read(buffer);
    if (done) break;
    // A copy, since a small piece would keep the whole buffer alive.
    const chunk = value.slice();
    chunks.push(chunk);
    onChunk?.(chunk);
    if (beganAfterExit) sizeSinceExit += chunk.length;
    // A read that leaves room in the buffer has emptied the pipe.
    if (beganAfterExit && (chunk.length < room || sizeSinceExit >= LARGEST_PIPE)) {
      await stop();
      break;
    }
    buffer = chunk.length === room && room < 65_536 ? new Uint8Array(room * 8) : new Uint8Array(value.buffer);
  }
  isReading = false;
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
}

/** Unlike `setTimeout`, this neither loads Deno's Node layer nor keeps the process alive. */
function shortWait(): Promise<unknown> {
  return new Promise((resolve) => AbortSignal.timeout(25).addEventListener("abort", resolve));
}

async function feed(stream: WritableStream<Uint8Array>, text: string): Promise<void> {
  const writer = stream.getWriter();
  try {
    await writer.write(new TextEncoder().encode(text));
    await writer.close();
  } catch {
    // The child stopped reading; its exit status says why.
  }
}
