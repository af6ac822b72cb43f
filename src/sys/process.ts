import { checkInterrupt, supervise } from "./interrupt.ts";
import { heldFolders } from "./lock.ts";

export interface ProcessOptions {
  cwd: string;
  /** Added to the environment. */
  env?: Record<string, string>;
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
}

export interface ProcessResult {
  ok: boolean;
  code: number;
  stdout: string;
  /** For output that need not be UTF-8. */
  stdoutBytes: Uint8Array;
  stderr: string;
}

/** What a caller, such as a git hook, may have set to aim git at its own repository, and the shell function's channel. */
const NOT_INHERITED =
  /^(GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|NAMESPACE|PREFIX|CONFIG|DIFF_OPTS|REFLOG_ACTION|\w+_PATHSPECS)|GW_(CD_FILE|PREVIOUS))$/;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The environment for a child process. */
export function childEnvironment(): Record<string, string> {
  const environment = Deno.env.toObject();
  for (const name in environment) if (name[0] === "G" && NOT_INHERITED.test(name)) delete environment[name];
  if (heldFolders.size) environment.GW_HOLDING = [environment.GW_HOLDING ?? [], ...heldFolders].flat().join("\n");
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
    env: { ...childEnvironment(), ...options.env },
    signal: options.signal,
    stdin: (options.input ?? options.inputFile) !== undefined ? "piped" : options.inheritInput ? "inherit" : "null",
    stdout: output,
    stderr: output,
  }).spawn();
  const finish = async () => {
    const [status, stdout, stderr] = await Promise.all([
      child.status,
      options.inheritOutput ? new Uint8Array() : readAll(child.stdout),
      options.inheritOutput ? new Uint8Array() : readAll(child.stderr, options.onStderr),
      options.input === undefined ? null : feed(child.stdin, options.input),
      options.inputFile && Deno.openSync(options.inputFile).readable.pipeTo(child.stdin).catch(() => {}),
    ]);
    return { ...status, stdout, stderr };
  };
  const { success, code, stdout, stderr } = await supervise(child.pid, finish());
  return { ok: success, code, stdout: decoder.decode(stdout), stdoutBytes: stdout, stderr: decoder.decode(stderr) };
}

async function readAll(stream: ReadableStream<Uint8Array>, onChunk?: (chunk: Uint8Array) => void): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const reader = stream.getReader({ mode: "byob" });
  // Left to itself, the stream takes 64 KB for each read, and most of git's answers are a line or none.
  for (let buffer = new Uint8Array(1024);;) {
    const room = buffer.length;
    const { value, done } = await reader.read(buffer);
    if (done) break;
    // A copy, since a small piece would keep the whole buffer alive.
    const chunk = value.slice();
    chunks.push(chunk);
    onChunk?.(chunk);
    buffer = chunk.length === room && room < 65_536 ? new Uint8Array(room * 8) : new Uint8Array(value.buffer);
  }
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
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
