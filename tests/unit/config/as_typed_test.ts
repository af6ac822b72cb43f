import * as fc from "fast-check";
import { parseGwtrc, readGwtConfig, readStrayGitConfig, readWorkonConfig } from "../../../src/config/other_tools.ts";
import { parseSettings } from "../../../src/config/settings_file.ts";
import { GitConfig } from "../../../src/git/read/config.ts";
import { readWokfile } from "../../../src/submodules/wokfile/read.ts";
import { assert, test } from "../../support/mod.ts";

const gitConfig = (...entries: string[]) =>
  new GitConfig(entries.map((entry) => `local\0${entry.replace("=", "\n")}\0`).join(""));
const said = ({ warnings }) => warnings.map(({ message, hint }) => `${message} ${hint}`).join("\n");

Deno.test("JSON settings are taken as they were meant", () => {
  const cases: [string, object][] = [
    ['{“autoCopyFiles”: [“.env”, "certs”]}', { autoCopyFiles: [".env", "certs"] }],
    ["{'autoClean': True, # it's on\n\u00a0autoPush： FALSE}", { autoClean: true, autoPush: false }],
    [`{"hooks.enter.post": "echo “True”, 'a' # b", autoPush: 1}`, {
      "hooks.enter.post": ["echo “True”, 'a' # b"],
      autoPush: true,
    }],
    ['{"Protected_Branches": "a, b; release/ {c,d}"}', { protectedBranches: ["a", "b", "release/*", "{c,d}"] }],
    ['{"protectedBranches": ["a,b"]}', { protectedBranches: ["a,b", "a", "b"] }],
    ['{"trashDays": "2 weeks", "clean-threshold": "3d"}', { trashDays: 14, cleanThreshold: 3 }],
    ['{"updateStrategy": "Rebase ", "autoPush": "y"}', { updateStrategy: "rebase", autoPush: true }],
    ['{"worktreePath": "$HOME/{{ name }}"}', { worktreePath: "~/{name}" }],
    ['{"Hooks": {"Add": {"Post": "x"}}}', { "hooks.checkout.post": ["x"] }],
  ];
  for (const [text, values] of cases) assert.deepEqual(parseSettings(text, "f"), { source: "f", values, warnings: [] });
});

Deno.test("what cannot be read is reported with its cause and its line", () => {
  const cases = {
    '"autoCopyFiles": ["certs\\"]': /backslash before the closing quote/,
    '"worktreePath": "C:\\work\\{name}"': /backslash in quotes must be doubled/,
    '"updateStrategy": rebase': /text must be in double quotes/,
    '"remote": "origin': /closing quote is missing/,
    '"remote": “origin': /curly quotes/,
    "<<<<<<< HEAD": /merge conflict/,
    '"trashDays": "1,5"': /must be a number of days/,
  };
  for (const [line, cause] of Object.entries(cases)) {
    assert.throws(() => parseSettings(`{\n  ${line}\n}`, "f"), ({ message }: Error) => {
      assert.match(message, cause);
      return message.startsWith("f:2: ") && message.endsWith(`The line reads: ${line}`);
    });
  }
});

Deno.test("a value that can have no effect gets a warning", () => {
  assert.match(said(parseSettings('{"protectedBranches": "rel:*"}', "f")), /f:1: 'rel:\*' .* protects nothing/);
  assert.match(said(parseSettings('{"copyExclude": "../x"}', "f")), /can match no file/);
  assert.match(said(parseSettings('{"autoPush": false,\n"autoPush": true}', "f")), /f:2: 'autoPush' is set twice/);
  assert.match(said(parseGwtrc("[gtw]\nauto_push = true", "f")), /f:2: .* under \[gtw\]/);
  assert.match(said(readGwtConfig(gitConfig("gwt.post-neww=a"))), /unknown key.*'post-new'/);
  assert.match(said(parseSettings('{"hooks.enter.post": "npm\u00a0ci"}', "f")), /no-break space/);
  assert.match(said(readWorkonConfig(gitConfig("workon.copypattern=.env"))), /copies nothing until/);
  assert.match(said(readStrayGitConfig(gitConfig("gw.autopush=true"))), /ignored.*gw config set autoPush/);
  assert.match(said(readWorkonConfig(gitConfig("workon.autocopy=ture"))), /must be true or false/);
});

Deno.test("a .gwtrc and git's config are taken as they were meant", () => {
  const values = { flatNames: true, protectedBranches: ["release/*", "a"], autoPush: true, "gwt.post_new": ["npm ci"] };
  for (
    const text of [
      "[GWT]\nProtected-Branches = release/*, a\nauto_push = True\npost_new = npm ci # install",
      "; ours\nprotected_branches: [“release/*”, “a”]\nauto_push = yes\npost_new\u00a0= “npm ci”",
      "[gwt]\nprotected_branches = 'release/* a'\nauto_push = 1\npost_new = 'npm ci'",
    ]
  ) assert.deepEqual(parseGwtrc(text, "f"), { source: "f", values, warnings: [] }, text);
  const script = 'post_get = """\npost_new=1\n"""';
  assert.deepEqual(parseGwtrc(`[gwt]\n${script}`, "f").values["gwt.post_get"], ["post_new=1\n"]);
  assert.deepEqual(readWorkonConfig(gitConfig("workon.pruneprotectedbranches=a, b")).values.protectedBranches, [
    "a",
    "b",
  ]);
});

test("a wok file is taken as it was meant", async ({ sandbox }) => {
  await sandbox.folder().write(
    "f",
    'version = 1.0\n[[Repos]]\nPath = “api”\nhead = main # why\nskip-for = "push, Tag"\n',
  );

  assert.deepEqual(readWokfile(`${sandbox.path}/f`)!.entries, [{
    path: "api",
    head: "main",
    skipFor: ["push", "tag"],
  }]);
});

Deno.test("damaged text is read or refused, and never crashes", () => {
  const pieces = [..."{}[]\"“”':,=#\\\n a", "True", '"""', "//", "[gwt]", "post_new", "protected_branches", "hooks"];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30 }), (text) => {
      for (const parse of [parseSettings, parseGwtrc]) {
        try {
          parse(text, "f");
        } catch (error) {
          assert.equal(error.code, "invalid-config", error.stack);
        }
      }
    }),
    { seed: 8, numRuns: 2000 },
  );
});

Deno.test("a protection under a misspelt key, or written as a regular expression, still holds", () => {
  for (
    const layer of [
      parseSettings('{"protectedBranch": "^rel/.*$"}', "f"),
      parseSettings('{"hooks": {"protectdBranches": ["rel/*"]}}', "f"),
      parseSettings('{"gw": {"protectedBranches": ["rel/*"]}}', "f"),
      readStrayGitConfig(gitConfig("gw.protectedbranches=rel/*")),
      readGwtConfig(new GitConfig("global\0gwt.protected-branches\nrel/*\0")),
      readWorkonConfig(new GitConfig("global\0workon.protectedbranches\nrel/*\0")),
      parseGwtrc('[gtw]\nprotected_branches = ["rel/*"]', "f"),
      readWorkonConfig(gitConfig("workon.protectedbranches=rel/*")),
    ]
  ) {
    assert.deepEqual(layer.values.protectedBranches, ["rel/*"]);
    assert.match(said(layer), /misspelt or misplaced/);
  }
});

Deno.test("a protection holds in the forms that other tools and pasted text give it", () => {
  const cases = {
    "[a, b]": "b",
    "[ab]": "ab",
    "a|b": "b",
    "/^(a|b)$/": "b",
    "^(main|release/.*)$": "release/*",
    "rel.*": "rel*",
    "v1.*": "v1.*",
    "{a, b}": "{a,b}",
    "remotes/origin/a": "a",
    "`a`": "a",
    "a\u200bb\u200e": "ab",
    "pre\u2013prod": "pre-prod",
  };
  for (const [typed, glob] of Object.entries(cases)) {
    const layer = parseSettings(JSON.stringify({ protectedBranches: typed }), "f");
    assert.ok(layer.values.protectedBranches?.includes(glob), `${typed}: ${layer.values.protectedBranches}`);
    assert.equal(said(layer), "");
  }
});

test("a settings file under a near name is mentioned", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.write(".gw/config.jsonc", "{}");

  assert.match((await repo.ok("list")).stderr, /config.jsonc is not read/);
});
