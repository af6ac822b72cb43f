import * as fc from "fast-check";
import { changeSettingsFile } from "../../../src/config/edit.ts";
import { parseGwtrc } from "../../../src/config/other_tools.ts";
import { parseSettings } from "../../../src/config/settings_file.ts";
import { didYouMean } from "../../../src/sys/near_misses.ts";
import { readPatternLines } from "../../../src/sys/text_file.ts";
import { splitList, unquote } from "../../../src/sys/typing_slips.ts";
import { assert, test } from "../../support/mod.ts";

const numbered = (amount: number, item: (number: number) => string) =>
  Array.from({ length: amount }, (_, number) => item(number));
const read = (settings: object) => parseSettings(JSON.stringify(settings), "file").values;
const refusal = (message: RegExp) => ({ code: "invalid-config", message });

Deno.test("of 40,000 unknown keys the first 20 are named, and the settings after them still count", () => {
  const json = `{\n${numbered(40_000, (n) => `"k${n}": 1,\n`).join("")}"autoPush": true, "protected": "staging" }`;
  const toml = `\n${numbered(40_000, (n) => `k${n} = 1\n`).join("")}auto_push = true\nprotected = "staging"`;
  for (const { values, warnings } of [parseSettings(json, "file"), parseGwtrc(toml, "file")]) {
    assert.deepEqual([values.autoPush, values.protectedBranches], [true, ["staging"]]);
    assert.deepEqual(warnings.map(({ message }) => message), [
      ...numbered(20, (n) => `file:${n + 2}: unknown key 'k${n}' is ignored.`),
      "file has more than 20 warnings, and the rest are not shown.",
    ]);
  }
});

Deno.test("a list, a text and a command are taken up to their limits, and refused beyond them", () => {
  const names = numbered(10_001, (n) => `n${n}`);
  assert.equal(read({ copyExclude: names.slice(1) }).copyExclude?.length, 10_000);
  assert.throws(() => read({ copyExclude: names }), refusal(/^file:1: 'copyExclude' .* more than 10,000 items/));
  const inParts = `{"copyExclude": ${JSON.stringify(names.slice(1))},\n"copyExclude": "n0"}`;
  assert.throws(() => parseSettings(inParts, "file"), refusal(/^file:2: .* more than 10,000 items/));

  assert.equal(read({ remote: "a".repeat(4096) }).remote?.length, 4096);
  assert.throws(() => read({ remote: "a".repeat(4097) }), refusal(/text of more than 4,096 characters/));

  const hook = (length: number) => read({ "hooks.merge.pre": ["a".repeat(length)] })["hooks.merge.pre"];
  assert.equal(hook(65_536)?.[0]?.length, 65_536);
  assert.throws(() => hook(65_537), refusal(/command of more than 65,536 characters/));
});

test("a key may be repeated 100 times, and an edit leaves one of it", async ({ sandbox }) => {
  const repeated = (times: number) => `{\n${numbered(times, () => `  "autoPush": false`).join(",\n")}\n}\n`;
  const folder = await (await sandbox.folder().write("100", repeated(100))).write("101", repeated(101));

  changeSettingsFile(`${folder.path}/100`, { autoPush: true });
  assert.equal(await folder.read("100"), `{\n  "autoPush": true\n}\n`);
  await folder.write("100", repeated(100));
  changeSettingsFile(`${folder.path}/100`, { autoPush: undefined });
  assert.equal(await folder.read("100"), "{\n}\n");

  const tooOften = refusal(/:102: 'autoPush' is set more than 100 times/);
  assert.throws(() => parseSettings(repeated(101), "file"), tooOften);
  assert.throws(() => changeSettingsFile(`${folder.path}/101`, { autoPush: true }), tooOften);
  assert.equal(await folder.read("101"), repeated(101));
});

test("a file of patterns is refused for a line that is longer than any path", async ({ sandbox }) => {
  const folder = await sandbox.folder().write("patterns", `.env\r\n${"a".repeat(4096)}`);
  assert.deepEqual(readPatternLines(`${folder.path}/patterns`), [".env", "a".repeat(4096)]);
  assert.deepEqual(readPatternLines(`${folder.path}/missing`), []);

  await folder.write("patterns", `.env\n${"a".repeat(4097)}`);
  assert.throws(() => readPatternLines(`${folder.path}/patterns`), refusal(/:2: the line is longer than 4,096/));
});

test("an import that would make a list too long names the other tool's file, and writes nothing", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.write(".gtrconfig", `[copy]\n${numbered(10_001, (n) => `include = n${n}\n`).join("")}`);

  const { stderr } = (await repo.gw("init", "--import")).expect(1);

  assert.match(stderr, /Nothing was imported from \.gtrconfig, because 'autoCopyFiles' .* 10,000 items/);
  assert.ok(!repo.exists(".gw/config.json"));
});

Deno.test("a dotted key in TOML counts as nesting", () => {
  assert.equal(parseGwtrc(`${"a.".repeat(50)}a = 1\nauto_push = true`, "file").values.autoPush, true);
  const deep = `auto_push = true\n${"x.".repeat(100_000)}x = 1`;
  assert.throws(() => parseGwtrc(deep, "file"), refusal(/^file:2: it is nested deeper than 50 levels/));
});

Deno.test("a very long key is cut short in its warning, and resembles nothing", () => {
  const key = "autoPush".repeat(100_000);
  const [{ message, hint }] = parseSettings(`{"${key}": 1}`, "file").warnings;

  assert.match(message, /^file:1: unknown key '(autoPush){15}…' is ignored\.$/);
  assert.ok(hint.length < 300);
  assert.equal(didYouMean(key, ["autoPush"]), "");
});

Deno.test("a large file of quotes or comments that never close is a syntax error", () => {
  for (const piece of ['\\"', "/* "]) {
    assert.throws(() => parseSettings(`{\n"remote": ${piece.repeat(300_000)}`, "file"), refusal(/^file:2: /));
  }
  assert.throws(() => parseGwtrc(`remote = "${'\\"'.repeat(300_000)}`, "file"), refusal(/^file:1: /));
});

Deno.test("a list is split at every separator that is outside closed braces and brackets", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab ,;，\n{}[]\"'") });
  await fc.assert(
    fc.property(text, (list) => {
      const items = list.match(/(?:\{[^}]*\}|\[[^\]]*\]|[^,;，\n])+/g) ?? [];
      assert.deepEqual(splitList(list), items.map(unquote).filter(Boolean));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
