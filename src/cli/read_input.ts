import { GwError } from "../sys/errors.ts";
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
      if (size > MOST_MEGABYTES * 1024 * 1024) {
        const hint = "Send one JSON object and close the input. Check what is piped into gw.";
        throw new GwError("usage", `Standard input is larger than ${MOST_MEGABYTES} MB.`, hint);
      }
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
