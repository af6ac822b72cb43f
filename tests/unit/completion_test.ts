import * as fc from "fast-check";
import { GOING_COMMANDS } from "../../src/cli/completion/complete.ts";
import { escapeWithin, splitLine } from "../../src/cli/completion/split_line.ts";
import { walkGraph } from "../../src/cli/completion/walk_graph.ts";
import { buildProgram } from "../../src/cli/program.ts";
import { assert, test } from "../support/mod.ts";

test("bash and the line splitter both read an escaped word back", async ({ sandbox }) => {
  const word = fc.string({ unit: "grapheme-ascii", minLength: 1 });
  const samples = await fc.sample(fc.tuple(word, fc.constantFrom(null, "'" as const, '"' as const)), {
    seed: 1,
    numRuns: 300,
  });
  const line = samples.map(([text, quote]) => (quote ?? "") + escapeWithin(quote, text) + (quote ?? "")).join(" ");
  const expected = samples.map(([text]) => text);

  assert.deepEqual(splitLine(`${line} `).words, expected);
  assert.deepEqual((await sandbox.run(["bash", "-c", `printf '%s\\n' ${line}`])).text.split("\n"), expected);
});

Deno.test("the commands that are answered without the graph get what the graph would give", () => {
  for (const name of GOING_COMMANDS) {
    assert.deepEqual(walkGraph(buildProgram(), [name], ""), { fixed: [], source: "worktrees", folders: [] }, name);
  }
});
