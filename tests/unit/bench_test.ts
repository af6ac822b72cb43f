import { measure, type Row } from "../../scripts/bench/measure.ts";
import { formatTable } from "../../scripts/bench/table.ts";
import { assert } from "../support/mod.ts";

const samples = (...values: number[]) => () => Promise.resolve(values.shift()!);

Deno.test("the benchmark drops the warm-up, adds up a baseline's medians, and judges ratio and count", async () => {
  const baseline = [samples(999, 10, 30, 20), samples(999, 80, 500, 70)];
  const row = (title: string, value: number, more: Partial<Row>): Row => {
    return { title, build: "b", subject: samples(0, value, 1, 9000), baselineTitle: "git", baseline, ...more };
  };

  const results = await measure([
    row("within", 110, { limit: 1.1 }),
    row("over", 111, { limit: 1.1 }),
    row("calls", 50, { limit: 1.1, count: { text: "1 git call", met: false } }),
    row("free", 300, {}),
  ], 3);

  assert.deepEqual(formatTable(results).replace(/ +/g, " ").split("\n").slice(2), [
    "| within | b | 110 ms | git | 100 ms | 1.10× | 1.1× | yes |",
    "| over | b | 111 ms | git | 100 ms | 1.11× | 1.1× | **no** |",
    "| calls | b | 50 ms | git | 100 ms | 0.50× | 1.1× | **no**; 1 git call |",
    "| free | b | 300 ms | git | 100 ms | 3.00× | none | |",
  ]);
});
