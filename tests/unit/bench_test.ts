import { measure, type Row } from "../../scripts/bench/measure.ts";
import { formatTable } from "../../scripts/bench/table.ts";
import { assert } from "../support/mod.ts";

const samples = (...values: number[]) => () => Promise.resolve(values.shift()!);

Deno.test("the benchmark drops the warm-up, takes medians, and marks each figure that misses its target", async () => {
  const baseline = samples(999, 90, 500, 100);
  const row = (title: string, value: number, more: Partial<Row> = {}): Row => {
    return { title, gw: samples(0, value, 0, 9000), baselineTitle: "peer", baseline, limit: 1.1, ...more };
  };

  const results = await measure([
    row("within", 110, { git: samples(0, 7, 5, 6) }),
    row("over", 111, { git: baseline }),
    row("small", 0.5, { megabytes: 99 }),
    row("large", 50, { megabytes: 100 }),
  ], 3);

  assert.deepEqual(formatTable(results).replace(/ +/g, " ").split("\n").slice(2), [
    "| within | 110 ms | 6.0 ms | peer, 100 ms | 1.10× | 1.1× |",
    "| over | 111 ms | 100 ms | peer, 100 ms | **1.11×** | 1.1× |",
    "| small | 0.5 ms, 99 MB | | peer, 100 ms | 0.01× | 1.1×, 100 MB |",
    "| large | 50 ms, **100 MB** | | peer, 100 ms | 0.50× | 1.1×, 100 MB |",
  ]);
});
