import { errnoOf, GwError } from "../sys/errors.ts";
import { interruption, interruptSignal } from "../sys/interrupt.ts";

/** The largest real input is a background job, which holds commands from a settings file of 1 MB at most. */
const MOST_MEGABYTES = 16;

/**
 * Reads all of standard input. On a terminal it gives an empty text, since nobody means to type a message there.
 * @throws as soon as the input passes the limit, without waiting for its end.
 */
export async function readInput(): Promise<string> {
  if (Deno.stdin.isTerminal()) return "";
  const decoder = new TextDecoder();
  let [text, size] = ["", 0];
  const sink = new WritableStream<Uint8Array>({
    write(bytes) {
      size += bytes.length;
      requireSmallInput(size);
      text += decoder.decode(bytes, { stream: true });
    },
  });
  // gw traps Ctrl-C and SIGTERM, so they would not end the read by themselves.
  await new Promise((resolve, reject) => {
    interruptSignal().addEventListener("abort", () => reject(interruption()));
    Deno.stdin.readable.pipeTo(sink).then(resolve, reject);
  });
  return text;
}

/** As `readInput`, and a millisecond quicker. It blocks, so it is for a run that does not trap Ctrl-C. */
export function readInputAtOnce(): string {
  const [decoder, buffer] = [new TextDecoder(), new Uint8Array(65_536)];
  let [text, size] = ["", 0];
  for (let read; !Deno.stdin.isTerminal() && (read = readWhenReady(buffer));) {
    requireSmallInput(size += read);
    text += decoder.decode(buffer.subarray(0, read), { stream: true });
  }
  return text;
}

/** The caller may have made its pipe non-blocking, and not have written yet. */
function readWhenReady(buffer: Uint8Array): number | null {
  for (;;) {
    try {
      return Deno.stdin.readSync(buffer);
    } catch (error) {
      if (!(error instanceof Deno.errors.WouldBlock) && errnoOf(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function requireSmallInput(bytes: number): void {
  if (bytes <= MOST_MEGABYTES * 1024 * 1024) return;
  const hint = "Send one JSON object and close the input. Check what is piped into gw.";
  throw new GwError("usage", `Standard input is larger than ${MOST_MEGABYTES} MB.`, hint);
}
