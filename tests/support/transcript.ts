import assert from "node:assert/strict";
import type { Tree } from "./repo.ts";

/**
 * Runs a page's `console` blocks in one bash with gw's function, and compares each output that the page shows.
 * A step may fail only if it shows why. `~` stands for the home folder, and ids may differ.
 */
export async function runTranscript(at: Tree, page: string, env: Record<string, string> = {}) {
  const steps = [...(await Deno.readTextFile(page)).matchAll(/^```console\n([^]*?)^```/gm)]
    .flatMap(([, block]) => block.split(/^\$ /m).slice(1)).map((step) => step.trimEnd().split("\n"));
  assert.ok(steps.length, `${page} has no example`);
  const script = steps.map(([line]) => `{ ${line}\n} 2>&1; echo "---- $?"`);

  const run = await at.sandbox.run(["bash", "-c", ['eval "$(gw shell-init bash)"', ...script].join("\n")], {
    cwd: at.path,
    env,
  });

  const comparable = (text: string) =>
    text.replaceAll(at.sandbox.home, "~").replace(/\b([0-9a-f]{7,8}|\d{14}-\w{6})\b/g, "<id>").replace(/ +/g, " ")
      .trimEnd();
  const results = run.stdout.split(/^---- (\d+)\n/m);
  steps.forEach(([line, ...shown], index) => {
    const [output, status] = results.slice(2 * index);
    if (shown.length) assert.equal(comparable(output), comparable(shown.join("\n")), `$ ${line}\n${output}`);
    else assert.equal(status, "0", `$ ${line}\n${output}`);
  });
}
