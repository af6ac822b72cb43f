// The entry of `gw agent event`, which an agent runs before and after each of its shell commands. Whatever goes wrong,
// it prints nothing and succeeds: an agent shows a hook's output to its model, and lets a hook's failure block the
// command.

import { startStatusEarly } from "../../git/read/early_status.ts";
import { passedOver } from "../../sys/files.ts";
import { invocation } from "../invocation.ts";
import { readInputAtOnce } from "../read_input.ts";

/** A quick guess from a message's text that it calls for a checkpoint. A wrong one costs only time. */
const LIKELY_CHECKPOINT = /"(Bash|Stop|UserPromptSubmit)"/;

export async function answerHook(): Promise<void> {
  try {
    const input = readInputAtOnce();
    // An agent runs its hooks in the folder that the message names.
    const early = LIKELY_CHECKPOINT.test(input) ? startStatusEarly(invocation.cwd) : undefined;
    await (await import("./agent_event.ts")).answerEvent(input, early);
  } catch (error) {
    passedOver.onFailure?.(error);
  }
}
