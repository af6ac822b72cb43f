import { GwError } from "../../sys/errors.ts";
import { readText } from "../../sys/files.ts";

// Reads the first few refs of a reftable stack: HEAD and its kin sort before `refs/`, so they cost one block of each
// table, where asking git would cost a process for each worktree. The format is in git's technical/reftable.

const HASH_SIZES = new Map([["sha1", 20], ["s256", 32]]);
const REF_BLOCK = 0x72;
const [DELETED, PEELED_ID, SYMBOLIC] = [0, 2, 3];
const decoder = new TextDecoder();

/**
 * The refs of the stack in `gitDir` that sort before `end`, each as its file would hold it: an id, or `ref: <name>`.
 * @throws if a table is damaged, or of a version that gw does not know.
 */
export function readReftable(gitDir: string, end: string): Map<string, string> {
  const list = `${gitDir}/reftable/tables.list`;
  for (let tables = readText(list) ?? "";;) {
    const refs = new Map<string, string>();
    try {
      for (const name of tables.split("\n")) if (name) readTable(`${gitDir}/reftable/${name}`, end, refs);
      // Every worktree has one, so without it the reading has gone astray.
      expect(!tables || refs.has("HEAD"));
      return refs;
    } catch (cause) {
      // Another git may have merged the tables meanwhile.
      const now = readText(list) ?? tables;
      if (now === tables) {
        const message = `The refs in ${gitDir}/reftable cannot be read.`;
        throw new GwError("damaged", message, "`git refs verify` says what is wrong.", { cause });
      }
      tables = now;
    }
  }
}

function readTable(path: string, end: string, refs: Map<string, string>): void {
  using file = Deno.openSync(path);
  const read = (from: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(length);
    file.seekSync(from, Deno.SeekMode.Start);
    expect(file.readSync(bytes) === length);
    return bytes;
  };
  const header = read(0, 28);
  const version = header[4];
  const hashSize = version === 1 ? 20 : version === 2 && HASH_SIZES.get(decoder.decode(header.subarray(24)));
  const [headerSize, footerSize] = version === 1 ? [24, 68] : [28, 72];
  expect(decoder.decode(header.subarray(0, 4)) === "REFT" && hashSize);
  // The footer repeats the header, which shows that the file is whole.
  expect(read(file.statSync().size - footerSize, headerSize).every((byte, at) => byte === header[at]));
  // The first block includes the file's header.
  for (let start = 0, skip = headerSize;; skip = 0) {
    const head = read(start + skip, 4);
    // An index, the log or the footer follows the refs.
    if (head[0] !== REF_BLOCK) return expect("iogR".includes(String.fromCharCode(head[0] ?? 0)));
    const length = uint24(head, 1);
    expect(length > skip + 4);
    const block = read(start, length + 1);
    if (!readBlock(block.subarray(skip + 4, length), hashSize, end, refs)) return;
    start += block[length] === 0 ? Math.max(uint24(header, 5), length) : length;
  }
}

/** Gives false once it has come to `end`. */
function readBlock(block: Uint8Array, hashSize: number, end: string, refs: Map<string, string>): boolean {
  const restarts = new DataView(block.buffer, block.byteOffset).getUint16(block.length - 2);
  const size = block.length - 2 - 3 * restarts;
  let at = 0;
  const take = (length: number): Uint8Array => {
    expect(at + length <= size);
    return block.subarray(at, at += length);
  };
  const number = (): number => {
    for (let value = 0;; value++) {
      const byte = take(1)[0] ?? 0;
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  };
  expect(size > 0);
  for (let name: number[] = []; at < size;) {
    const [shared, lengthAndType] = [number(), number()];
    const type = lengthAndType % 8;
    expect(shared <= name.length && type <= SYMBOLIC);
    name = [...name.slice(0, shared), ...take(Math.floor(lengthAndType / 8))];
    const ref = decoder.decode(new Uint8Array(name));
    if (ref >= end) return false;
    number();
    if (type === DELETED) refs.delete(ref);
    else if (type === SYMBOLIC) refs.set(ref, `ref: ${decoder.decode(take(number()))}`);
    else refs.set(ref, Array.from(take(hashSize), (byte) => byte.toString(16).padStart(2, "0")).join(""));
    if (type === PEELED_ID) take(hashSize);
  }
  return true;
}

function uint24(bytes: Uint8Array, at: number): number {
  return bytes.subarray(at, at + 3).reduce((value, byte) => value * 256 + byte);
}

function expect(condition: unknown): asserts condition {
  if (!condition) throw new RangeError("not a reftable");
}
