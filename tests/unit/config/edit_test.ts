import * as fc from "fast-check";
import { changeSettingsFile } from "../../../src/config/edit.ts";
import { withSetting } from "../../../src/config/edit_text.ts";
import { readSettingsFile } from "../../../src/config/settings_file.ts";
import { readTextFile } from "../../../src/sys/text_file.ts";
import { assert, test } from "../../support/mod.ts";
import { SAVED_AS } from "./saved_as.ts";

const texts = fc.array(fc.constantFrom(".env", "é", 'say "hi"', "// no comment", "a, b", "\\", "}"), { maxLength: 3 });
const VALUES = {
  autoClean: fc.boolean(),
  trashDays: fc.nat(99),
  prFormat: fc.constantFrom("pr-{number}", "/*{number}*/"),
  autoCopyFiles: texts,
  "hooks.checkout.pre": texts,
  "hooks.checkout.post": texts,
  "hooks.remove.pre": texts,
};
const settings = fc.record(VALUES, { requiredKeys: [], noNullPrototype: true });
const changes = fc.record(
  Object.fromEntries(Object.entries(VALUES).map(([key, value]) => [key, fc.option(value, { nil: undefined })])),
  { requiredKeys: [] },
);
/** What may stand before and after each property and each item of a list. */
const gaps = fc.array(fc.constantFrom("", " ", "\n  ", "\n\t", ' // @, "\n', "\n  /* @ } */ "), {
  minLength: 50,
});

/** Writes `flat` as a person might, with a numbered comment at each @. */
function handWrite(flat: object, gap: () => string, trailingCommas: boolean) {
  const nested = {};
  for (const [key, value] of Object.entries(flat)) {
    const names = key.split(".");
    names.reduce((at: object, name, depth) => at[name] ??= depth === names.length - 1 ? value : {}, nested);
  }
  const join = (items: string[]) =>
    items.map((item) => gap() + item + gap()).join(",") + (trailingCommas && items.length ? "," : "") + gap();
  const write = (value: unknown): string =>
    Array.isArray(value)
      ? `[${join(value.map(write))}]`
      : typeof value === "object"
      ? `{${join(Object.entries(value!).map(([name, inner]) => `"${name}": ${write(inner)}`))}}`
      : JSON.stringify(value);
  let number = 0;
  return `${gap()}${write(nested)}${gap()}\n`.replaceAll("@", () => `note${number++}.`);
}

test("any edit changes only its keys, and keeps every comment, the encoding and the line ends", async ({ sandbox }) => {
  const path = `${sandbox.path}/config.json`;
  const savers = fc.constantFrom(...Object.values(SAVED_AS));
  const property = fc.property(settings, changes, gaps, fc.boolean(), savers, (before, change, gap, commas, save) => {
    let used = 0;
    const text = handWrite(before, () => gap[used++ % gap.length], commas);
    Deno.writeFileSync(path, save(text));

    changeSettingsFile(path, change);

    const expected = Object.entries({ ...before, ...change }).filter(([, value]) => value !== undefined);
    assert.deepEqual(readSettingsFile(path)!.values, Object.fromEntries(expected));
    const after = readTextFile(path)!.text;
    assert.deepEqual(after.match(/note\d+\./g), text.match(/note\d+\./g));
    assert.deepEqual(Deno.readFileSync(path), save(after));
  });
  await fc.assert(property, { seed: 4, numRuns: 500 });
});

Deno.test("an edit looks like the lines around it", () => {
  const text = '{\n\t// Secrets\n\t"autoCopyFiles": [".env"] // for now\n}\n';
  const added = withSetting(text, "hooks.remove.pre", ["a", "b"], "f");

  assert.equal(
    added,
    '{\n\t// Secrets\n\t"autoCopyFiles": [".env"], // for now\n' +
      '\t"hooks": {\n\t\t"remove": {\n\t\t\t"pre": ["a", "b"]\n\t\t}\n\t}\n}\n',
  );
  assert.equal(withSetting(withSetting(text, "autoClean", true, "f"), "autoClean", undefined, "f"), text);
});

test("an edit takes effect whichever way the key was written", ({ sandbox }) => {
  const path = `${sandbox.path}/config.json`;
  for (
    const text of [
      "",
      "// only a comment",
      '{"hooks": null}',
      '{"hooks": {"add": {"post": "old"}}}',
      '{"hooks": {"add": {"post": "old"}, "checkout": {"post": ["older"]}}}',
      '{"hooks.checkout.post": "old"}',
      '{"hooks": {"checkout": {"post": 5, "post": "old"}}}',
    ]
  ) {
    Deno.writeTextFileSync(path, text);
    changeSettingsFile(path, { "hooks.checkout.post": ["new"] });
    assert.deepEqual(readSettingsFile(path)!.values, { "hooks.checkout.post": ["new"] }, text);
  }
});

test("a broken file is not edited", ({ sandbox }) => {
  const path = `${sandbox.path}/config.json`;
  for (const text of ['{"autoClean": true', "[]", '{"trashDays": "soon"}', "[".repeat(100_000)]) {
    Deno.writeTextFileSync(path, text);
    assert.throws(() => changeSettingsFile(path, { autoPush: true }), { code: "invalid-config" });
    assert.equal(Deno.readTextFileSync(path), text);
  }
});
