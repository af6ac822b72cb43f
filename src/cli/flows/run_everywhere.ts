import { GwError } from "../../sys/errors.ts";
import { type Place, type PlaceResult, runEverywhere } from "../../sys/run_everywhere.ts";
import { listSome } from "../../sys/words.ts";
import { printRaw, terminalReporter } from "../../ui/messages.ts";
import { painter } from "../../ui/style.ts";
import { display, printable, write } from "../../ui/terminal.ts";
import { respond } from "../invocation.ts";

/**
 * Runs `command` in each place, and prints each one's output under its name as soon as those before it have ended.
 * @throws if it failed anywhere.
 */
export async function runAndShow(places: readonly Place[], command: string[], jobs: number): Promise<void> {
  const waiting = new Map<number, PlaceResult>();
  let shown = 0;
  terminalReporter.progress("Running", 0, places.length);
  const results = await runEverywhere(places, command, {
    jobs,
    mergeStreams: !display.json && Deno.stdout.isTerminal() && Deno.stderr.isTerminal(),
    onDone(result, index) {
      waiting.set(index, result);
      for (let next; !display.json && (next = waiting.get(shown)); shown++) show(next);
      terminalReporter.progress("Running", waiting.size, places.length);
    },
  });
  const failed = results.filter(({ exitCode }) => exitCode !== 0).map(({ name }) => `'${name}'`);
  if (!failed.length) return respond(results);
  const message = `The command failed in ${failed.length} of ${results.length}: ${listSome(failed)}.`;
  throw new GwError("partly-failed", message, "The output under each name says why.", { results });
}

function show({ name, exitCode, stdout, stderr }: PlaceResult): void {
  const paint = painter(Deno.stdout);
  const ended = (text: string): string => text && !text.endsWith("\n") ? `${text}\n` : text;
  const verdict = exitCode === 0 ? "" : paint("red", ` (exit status ${exitCode})`);
  printRaw(`${paint("bold", `==> ${printable(name)}`)}${verdict}\n${ended(stdout)}`);
  write(Deno.stderr, ended(stderr));
}
