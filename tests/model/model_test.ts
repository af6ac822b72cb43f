import { join } from "../../src/sys/path.ts";
import { assert, PROJECT } from "../support/mod.ts";
import { GITS, isInstalled } from "../support/programs.ts";

/** Runs the model, which must find no fault, and must have met each of `events`. */
async function runModel(events: string[], env: Record<string, string> = {}, script = "run.ts") {
  const args = ["run", "-A", "--no-check", join(PROJECT, "tests/model", script)];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT, env }).output();

  assert.ok(success, new TextDecoder().decode(stderr));
  const tally = JSON.parse(new TextDecoder().decode(stdout));
  for (const event of events) assert.ok(tally[event] > 0, `the run had no ${event}`);
}

Deno.test("random commands, edits, faults and gc lose nothing, and undo and redo are exact", async () => {
  await runModel(["exact undo", "exact redo", "restores", "faults", "gc"]);
});

Deno.test("when no guard refuses, all that is displaced comes back by the command that gw names", async () => {
  await runModel(["guards passed"], { GW_GUARDS: "off", GW_MODEL_STEPS: "200", GW_MODEL_SEED: "10" });
});

Deno.test({
  name: "the same holds with the newest git, reftable and SHA-256",
  ignore: !isInstalled(GITS.newest) && Deno.env.get("CI") !== "true",
  fn: () => runModel(["exact undo", "gc"], { GW_TEST_GIT: "newest", GW_MODEL_STEPS: "200", GW_MODEL_SEED: "2000" }),
});

Deno.test("after 1,000 random edits and accidents, every rewind has given back its checkpoint", async () => {
  await runModel(["rewinds", "undos", "gc", "reset --hard", "clean", "remove its branch too"], {}, "accidents.ts");
});
