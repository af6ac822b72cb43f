import * as fc from "fast-check";
import { assert, test } from "../../support/mod.ts";
import { call } from "./support.ts";

const seed = Number(Deno.env.get("GW_FUZZ_SEED") ?? 1);
const VALUES = ["", "on\n", "off\n", "on\noff\n"];
const SECTIONS = 3;

/** A file is a value for each of its sections, so the same patch can be made in several places. */
const value = fc.constantFrom(...VALUES);
const edits = (maxLength: number) => fc.array(fc.tuple(fc.nat(SECTIONS - 1), value), { minLength: 1, maxLength });
const story = fc.record({
  start: fc.array(value, { minLength: SECTIONS, maxLength: SECTIONS }),
  own: edits(2),
  main: edits(8),
});
const versions = (start: string[], edits: [number, string][]) => {
  let file = start;
  return edits.map(([section, value]) => file = file.with(section, value));
};

test("a branch is merged only if main has had each of its changes in that very place", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const stories = await fc.sample(story, { seed, numRuns: Number(Deno.env.get("GW_FUZZ_RUNS") ?? 150) });
  let [input, time] = ["", 1600000000];
  const commit = (ref: string, path: number, file: string[], from = "") => {
    const text = file.map((value, section) => `[${section}]\n${value}end ${section}\n`).join("");
    input += `commit refs/heads/${ref}\ncommitter T <t@example.com> ${time++} +0000\ndata 0\n${from}` +
      `M 100644 inline ${path}\ndata ${text.length}\n${text}\n`;
  };
  for (const [at, { start, own, main }] of stories.entries()) {
    commit("line", at, start);
    versions(start, own).forEach((file, step) => commit(`b${at}`, at, file, step ? "" : "from refs/heads/line\n"));
    for (const file of versions(start, main)) commit("line", at, file);
  }
  (await sandbox.run(["git", "fast-import", "--quiet"], { cwd: repo.path, input })).expect(0);
  const [target, ...tips] = (await repo.git("rev-parse", "line", ...stories.map((_, at) => `b${at}`))).split("\n");

  const landings = new Map(
    await call(sandbox, "../status/landed/landed.ts", "findLandings", repo.path, tips, [target]),
  );

  const merged = stories.filter((_, at) => landings.get(tips[at]) !== "absent");
  const wrong = merged.filter(({ start, own, main }) => {
    // Main may have changed the section's other line too.
    const has = (value: string, line: string) => value.split("\n").includes(line);
    return versions(start, own).at(-1)!.some((value, section) =>
      ["on", "off"].some((line) =>
        has(value, line) !== has(start[section], line) &&
        !versions(start, main).some((file) => has(file[section], line) === has(value, line))
      )
    );
  });
  assert.deepEqual(wrong, []);
  assert.ok(merged.length > 10, `${merged.length}`);
});
