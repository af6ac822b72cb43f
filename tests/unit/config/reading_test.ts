import { readGwtConfig, readGwtrc, readWorkonConfig } from "../../../src/config/other_tools.ts";
import { parseSettings, readSettingsFile } from "../../../src/config/settings_file.ts";
import { GitConfig } from "../../../src/git/read/config.ts";
import { assert, test } from "../../support/mod.ts";
import { SAVED_AS } from "./saved_as.ts";

const JSONC = `// The team's settings
{
  "autoCopyFiles": ["données/clé.pem", ".env",], /* both */
  "cleanThreshold": "14",
  "autoClean": "True",
  "protectedBranches": "release/*",
  "hooks": { "add": { "post": "echo 完了" } },
}
`;
const TOML = `[gwt] # gwt's own\ndefault_branch = "développe"\nprotected_branches = [\n  "a",\n  "b",\n]\n`;

const gitConfig = (...entries: string[]) =>
  new GitConfig(entries.map((entry) => `local\0${entry.replace("=", "\n")}\0`).join(""));

test("settings read the same however they were saved", async ({ sandbox }) => {
  for (const [way, save] of Object.entries(SAVED_AS)) {
    const folder = await (await sandbox.folder().write("json", save(JSONC))).write("toml", save(TOML));
    assert.deepEqual(readSettingsFile(`${folder.path}/json`)!.values, {
      autoCopyFiles: ["données/clé.pem", ".env"],
      cleanThreshold: 14,
      autoClean: true,
      protectedBranches: ["release/*"],
      "hooks.checkout.post": ["echo 完了"],
    }, way);
    assert.deepEqual(
      readGwtrc(`${folder.path}/toml`)!.values,
      { flatNames: true, defaultBranch: "développe", protectedBranches: ["a", "b"] },
      way,
    );
    await folder.write("json", save(""));
    assert.deepEqual(readSettingsFile(`${folder.path}/json`)!.values, {}, way);
  }
});

test("a broken file is named with its line and key", async ({ sandbox }) => {
  const cases: [string | Uint8Array, RegExp][] = [
    ['{\n  "autoClean": true\n  "autoPush": true\n}', /file:3: comma expected near 'auto/],
    ['{\n  "hooks": {\n    "remove": { "pre": [1] }\n  }\n}', /file:3: 'hooks.remove.pre' must be a list of texts/],
    ['{\n  "cleanThreshold": -1\n}', /file:2: 'cleanThreshold' must be a number of days/],
    ['{\n  "autoClean": "maybe"\n}', /file:2: 'autoClean' must be true or false/],
    ['{\n  "updateStrategy": "squash"\n}', /file:2: 'updateStrategy' must be "merge" or "rebase"/],
    ['{\n  "worktreePath": "~/trees"\n}', /file:2: 'worktreePath' must be a text with \{name\}/],
    ['{\n  "worktreePath": "{rot}/{name}"\n}', /file:2: 'worktreePath' .* no placeholder but \{name\}, \{root\}/],
    ['{\n  "hooks.enter.post": ["ls\\u0000"]\n}', /file:2: 'hooks.enter.post' must not have a NUL/],
    ['{\n  "hooks": ["npm ci"]\n}', /file:2: 'hooks' must be an object/],
    [Uint8Array.from('{\n"remote": "caf\xe9"}', (letter) => letter.charCodeAt(0)), /file:2: .* not UTF-8/],
    [`{"a": ${"[".repeat(100_000)}`, /file:1: it is nested deeper than 50/],
    [`{}${" ".repeat(1024 * 1024)}`, /file is larger than 1 MB/],
  ];
  for (const [content, message] of cases) {
    await sandbox.folder().write("file", content);
    assert.throws(() => readSettingsFile(`${sandbox.path}/file`), { code: "invalid-config", message });
  }
  for (const line of ['post_new = "npm ci', "auto_push = 3"]) {
    await sandbox.folder().write("file", `[gwt]\n${line}\n`);
    assert.throws(() => readGwtrc(`${sandbox.path}/file`), { message: new RegExp(`file:2: '${line.split(" ")[0]}'`) });
  }
});

Deno.test("an unknown key gets the nearest known one, and gw-tools' own keys get no warning", () => {
  const own = { $schema: "x", root: "/old", configVersion: 3, lastAutoCleanTime: 1, telemetry: { enabled: false } };
  const layer = parseSettings(JSON.stringify({ ...own, defaultSource: "trunk", autoCopyFile: [] }), "file");

  assert.deepEqual(layer.values, { defaultBranch: "trunk" });
  assert.deepEqual(layer.warnings.map(({ message }) => message), ["file:1: unknown key 'autoCopyFile' is ignored."]);
  assert.match(layer.warnings[0].hint, /autoCopyFiles/);
});

test("a .gwtrc may leave out the quotes and brackets, as gwt allows", async ({ sandbox }) => {
  for (const list of ["main, release/1.0", "[main, release/1.0]", '"main", "release/1.0"', '["main","release/1.0"]']) {
    const lines = ["default_branch = 2.x # old", `protected_branches = ${list}`, "auto_push = true", "post_new = ./go"];
    await sandbox.folder().write(".gwtrc", ["[gwt]", ...lines].join("\n"));
    assert.deepEqual(readGwtrc(`${sandbox.path}/.gwtrc`)!.values, {
      flatNames: true,
      defaultBranch: "2.x",
      protectedBranches: ["main", "release/1.0"],
      autoPush: true,
      "gwt.post_new": ["./go"],
    });
  }
});

Deno.test("in git's config, a list in brackets is split and a shell's test in brackets is not", () => {
  const config = gitConfig("gwt.protected-branches=[a, b]", "gwt.postnew=[ -f a,b ]", 'gwt.post-get=["x, y", "z"]');

  assert.deepEqual(readGwtConfig(config).values, {
    flatNames: true,
    protectedBranches: ["a", "b"],
    "gwt.post_new": ["[ -f a,b ]"],
    "gwt.post_get": ["x, y", "z"],
  });
});

Deno.test("git-workon's patterns count only when its copying is on, under either name", () => {
  const copied = (...entries: string[]) => readWorkonConfig(gitConfig(...entries)).values.autoCopyFiles;

  assert.equal(copied("workon.copypattern=.env"), undefined);
  assert.deepEqual(copied("workon.copypattern=.env", "workon.autocopyuntracked=true"), [".env"]);
  assert.deepEqual(copied("workon.autocopy=yes"), ["**/*"]);
  assert.equal(copied("workon.autocopy=false", "workon.autocopyuntracked=true"), undefined);
});
