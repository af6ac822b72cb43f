import { join } from "../../src/sys/path.ts";
import { assert, PROJECT } from "../support/mod.ts";

Deno.test("random commands, edits, faults and gc lose nothing, and undo and redo are exact", async () => {
  const args = ["run", "-A", "--no-check", join(PROJECT, "tests/model/run.ts")];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT }).output();

  assert.ok(success, new TextDecoder().decode(stderr));
  const tally = JSON.parse(new TextDecoder().decode(stdout));
  for (const event of ["exact undo", "exact redo", "restores", "faults", "gc"]) {
    assert.ok(tally[event] > 0, `the run had no ${event}`);
  }
});
