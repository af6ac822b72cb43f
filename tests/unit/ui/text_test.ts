import * as fc from "fast-check";
import { layOutTable } from "../../../src/ui/table.ts";
import { printable } from "../../../src/ui/terminal.ts";
import { cut, widthOf } from "../../../src/ui/width.ts";
import { worktreeTable } from "../../../src/ui/worktree_table.ts";
import { wrap } from "../../../src/ui/wrap.ts";
import { assert } from "../../support/mod.ts";

const SEED = { seed: 1 };
const plain = (_: unknown, text: string) => text;
const name = fc.string({
  unit: fc.constantFrom(..."ab/ -日本語😀\x1b\n\x9b\u202e", "e\u0301"),
  maxLength: 60,
  size: "max",
});

Deno.test("cutting keeps wide letters whole, and a path's last folders", () => {
  assert.equal(cut("feature/authentication", 11), "featu…ation");
  assert.equal(cut("日本語のブランチ", 8, "end"), "日本語…");
  assert.equal(cut("~/app.worktrees/fix/typo", 16, "start"), "…/fix/typo");
  assert.equal(cut("short", 5), "short");
});

Deno.test("control characters and changes of direction become visible", () => {
  assert.equal(printable("a\x1b[2J\n\t\x7f\x9b\u202e日"), "a\\x1b[2J\\n\\t\\x7f\\x9b\\u202e日");
});

Deno.test("wrapping keeps a command whole, and a second column in line", () => {
  assert.deepEqual(wrap("hint: Or run `gw remove --force spike` now.", 24), [
    "hint: Or run",
    "  `gw remove --force spike`",
    "  now.",
  ]);
  assert.deepEqual(wrap("  spike  dirty, with one unpushed commit", 26), [
    "  spike  dirty, with one",
    "         unpushed commit",
  ]);
});

Deno.test("a second column with little room goes below the first, and a label never stands alone in vain", () => {
  assert.deepEqual(wrap("  spike             used 3d ago, merged", 30), ["  spike", "    used 3d ago, merged"]);
  assert.deepEqual(wrap("hint: `gw unlock a-long-name` unlocks it.", 20), [
    "hint: `gw unlock a-long-name`",
    "  unlocks it.",
  ]);
});

Deno.test("a cell loses whole extras before it is cut", () => {
  const cell = (width: number) =>
    layOutTable(
      [{ title: "", least: 1, rank: 0, cutAt: "end" }],
      [[[["dirty"], [", locked", null, true]]]],
      width,
      plain,
    )[1];
  assert.deepEqual([13, 12, 6, 4].map(cell), ["dirty, locked", "dirty, …", "dirty", "dir…"]);
});

Deno.test("the table has one line within the width for each worktree, whatever the names and bases", async () => {
  const branch = fc.constantFrom("a", "b", "c", null);
  const row = fc.record({ name, path: name, branch, parent: branch, current: fc.boolean() });
  await fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 6 }), fc.integer({ min: 10, max: 200 }), (rows, width) => {
      const lines = worktreeTable(rows, width, plain);
      assert.equal(lines.length, rows.length + 1);
      for (const line of lines) assert.ok(widthOf(line) <= width && line === printable(line), line);
    }),
    SEED,
  );
});
