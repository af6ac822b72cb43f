import { DEFINITIONS, isHookKey, SETTING_KEYS } from "../../../src/config/schema.ts";
import { parseSettings } from "../../../src/config/settings_file.ts";
import { PLACEHOLDERS } from "../../../src/hooks/placeholders.ts";
import { assert, PROJECT } from "../../support/mod.ts";

const read = (page: string) => Deno.readTextFileSync(`${PROJECT}/docs/${page}`).replace(/ +/g, " ");

Deno.test("the manual has every setting with its default, every hook and every placeholder", () => {
  const pages = read("configuration.md") + read("hooks.md") + read("switching.md");
  const rows = SETTING_KEYS.map((key) => {
    const fallback = DEFINITIONS[key][1];
    if (isHookKey(key)) return `| \`${key.replace("hooks.", "")}\` |`;
    return `| \`${key}\` |${fallback === null ? "" : ` \`${JSON.stringify(fallback)}\` |`}`;
  });
  const placeholders = Object.keys(PLACEHOLDERS).map((name) => `\`{${name}}\``);

  assert.deepEqual([...rows, ...placeholders].filter((text) => !pages.includes(text)), []);
});

Deno.test("the manual's example file is valid", () => {
  const { values, warnings } = parseSettings(read("configuration.md").match(/```jsonc\n([^`]*)/)![1], "example");

  assert.deepEqual([Object.keys(values), warnings], [[
    "autoCopyFiles",
    "protectedBranches",
    "hooks.checkout.post",
    "hooks.remove.pre",
  ], []]);
});
