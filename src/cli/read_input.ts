import { interruption, interruptSignal } from "../sys/interrupt.ts";

/** All of standard input; empty on a terminal, where nobody means to type it. */
export async function readInput(): Promise<string> {
  if (Deno.stdin.isTerminal()) return "";
  const decoder = new TextDecoder();
  let text = "";
  // Ctrl-C and SIGTERM are trapped, and would not end a read.
  const sink = new WritableStream<Uint8Array>({
    write: (bytes) => void (text += decoder.decode(bytes, { stream: true })),
  });
  await new Promise((resolve, reject) => {
    interruptSignal().addEventListener("abort", () => reject(interruption()));
    Deno.stdin.readable.pipeTo(sink).then(resolve, reject);
  });
  return text;
}
