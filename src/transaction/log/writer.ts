import type { Workspace } from "../../git/storage/workspace.ts";
import { bestEffort, deleteTree } from "../../sys/files.ts";
import { dirname } from "../../sys/path.ts";
import {
  applyLine,
  headerOf,
  historyPath,
  type Line,
  type OperationRecord,
  readRecordFile,
  recordFileName,
} from "./record.ts";

/** The record of an operation that this process is responsible for. Its lock tells others that the process lives. */
export class RecordWriter implements Disposable {
  readonly record: OperationRecord;
  /** A roll-back has left something as it was. */
  hasMetLaterWork = false;
  readonly #workspace: Workspace;
  #file: Deno.FsFile | null;

  /** A new record gets its file with its first change, so an operation that changes nothing leaves none. */
  constructor(workspace: Workspace, record: OperationRecord, file: Deno.FsFile | null = null) {
    this.#workspace = workspace;
    this.record = record;
    this.#file = file;
  }

  /** Takes over the running record in `path` if its process has died. */
  static takeOver(workspace: Workspace, path: string): RecordWriter | null {
    const file = bestEffort(() => Deno.openSync(path, { append: true }));
    const record = file?.tryLockSync(true) && readRecordFile(workspace, path);
    if (file && record) return new RecordWriter(workspace, record, file);
    file?.close();
    return null;
  }

  get #path(): string {
    return historyPath(this.#workspace, "running", `${recordFileName(this.record)}.jsonl`);
  }

  /** Writes a line that the next step depends on, through to the disk. */
  flush(line: Line): void {
    const file = this.#file ??= this.#create();
    writeAll(file, `\n${JSON.stringify(line)}`);
    file.syncDataSync();
    applyLine(this.record, line);
  }

  /** Writes a line that recovery can do without, since it looks at how things stand. The disk may be full. */
  write(line: Line): void {
    const file = this.#file;
    if (file) bestEffort(() => writeAll(file, `\n${JSON.stringify(line)}`));
    applyLine(this.record, line);
  }

  #create(): Deno.FsFile {
    // Commands that waited for each other must be undone in the order of their changes, and not of their starts.
    this.record.time = new Date().toISOString();
    const { notes, concerns } = this.record;
    const lines = [
      headerOf(this.record),
      ...notes.map((note) => ({ note })),
      ...concerns.map((one) => ({ concerns: one })),
    ];
    const draft = `${this.#path}.tmp`;
    Deno.mkdirSync(dirname(draft), { recursive: true });
    const file = Deno.openSync(draft, { createNew: true, append: true });
    try {
      file.lockSync(true);
      writeAll(file, lines.map((line) => JSON.stringify(line)).join("\n"));
      Deno.renameSync(draft, this.#path);
      syncToDisk(dirname(draft));
      return file;
    } catch (error) {
      file.close();
      deleteTree(draft);
      throw error;
    }
  }

  /** Files the record away, unless a change is still to be rolled back: then it waits for the next gw. */
  end({ interrupted }: { interrupted: boolean }): void {
    const { changes, stands } = this.record;
    const file = this.#file;
    if (!file || changes.some(({ kept }) => !kept)) return;
    const filed = historyPath(this.#workspace, recordFileName(this.record));
    if (!changes.length) deleteTree(`${filed}.objects`);
    if (!stands && !interrupted) return deleteTree(this.#path);
    const ended = new Date();
    this.write({ ended: ended.toISOString() });
    if (changes.some(({ change }) => change.kind !== "remove")) bestEffort(() => awaitFileTime(file, ended));
    bestEffort(() => Deno.renameSync(this.#path, `${filed}.jsonl`));
  }

  [Symbol.dispose](): void {
    this.#file?.close();
  }
}

/** File times lag the clock by up to a tick of the kernel. An edit made right after gw must not look older than `time`. */
function awaitFileTime(file: Deno.FsFile, time: Date): void {
  const never = new Int32Array(new SharedArrayBuffer(4));
  while ((file.statSync().mtime ?? time) <= time && Date.now() - time.getTime() < 12) {
    Atomics.wait(never, 0, 0, 0.5);
    writeAll(file, " ");
  }
}

function writeAll(file: Deno.FsFile, text: string): void {
  for (let bytes = new TextEncoder().encode(text); bytes.length;) bytes = bytes.subarray(file.writeSync(bytes));
}

/** Makes a file, or a folder's list of names, outlast a power cut. Some file systems cannot do it for a folder. */
export function syncToDisk(path: string): void {
  using file = Deno.openSync(path);
  bestEffort(() => file.syncSync());
}
