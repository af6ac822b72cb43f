import * as fc from "fast-check";
import { isInnerPath, tidyPath } from "../../../src/submodules/gitmodules.ts";
import { newWokfile, withEntry, withHead, withoutEntry } from "../../../src/submodules/wokfile/edit.ts";
import { parseEntries } from "../../../src/submodules/wokfile/read.ts";
import { assert } from "../../support/mod.ts";

const parse = (text: string) => parseEntries(text, "wok.toml");
const API = '[[repo]]\npath = "api"\nhead = "main"\n';

Deno.test("a wok file is read with any of its versions, and with no entries", () => {
  for (const version of ["", 'version = "1.0"\n', "version = '1.0-experimental'\n"]) {
    assert.deepEqual(parse(`${version}${API}skip_for = ["Push"]`), [{ path: "api", head: "main", skipFor: ["push"] }]);
  }
  assert.deepEqual([parse(""), parse("repo = []")], [[], []]);
});

Deno.test("a broken wok file is reported with its line and key", () => {
  const cases = {
    'version = "2.0"': "1: 'version': it must be \"1.0\"",
    [`${API}\n[[repo]]\npath = "./api/"\nhead = "x"`]: "6: 'path': 'api' is listed twice",
    [`${API}\n[[repo]]\npath = "web"`]: "5: 'head': this entry lacks it",
    [`${API}skip-for = []`]: "4: 'skip-for': there is no such key",
    [`${API}skip_for = "push"`]: "4: 'skip_for': it must be a list",
    [`${API}skip_for = [\n1]`]: "4: 'skip_for': it must be text",
    [`${API}\n[[repos]]\npath = "web"`]: "5: 'repos': there is no such key",
    '\n[repo]\npath = "web"': "2: 'repo': each entry must be a [[repo]] table",
    'repo = [\n{ path = "a", head = "b" },\n{ path = "c", head = 1 }]': "3: 'head': it must be text",
    '[[repo]]\npath = "api"\nhead = main': "3: 'head': ",
    '[[repo]]\npath = "api"\nhead = "-x"': "3: 'head': '-x' is no branch name",
    ...Object.fromEntries(
      ["../x", "a/../../x", "/etc", ".", "", ".git/x"].map((
        path,
      ) => [`[[repo]]\nhead = "a"\npath = "${path}"`, `3: 'path': '${path}' is not a folder inside`]),
    ),
  };
  for (const [text, expected] of Object.entries(cases)) {
    assert.throws(
      () => parse(text),
      ({ message }: Error) => (assert.ok(message.startsWith(`wok.toml:${expected}`), message), true),
    );
  }
});

Deno.test("edits keep comments and order, and an empty file keeps the key that Git Wok needs", () => {
  const text =
    `# head = "top"\n[[ repo ]] # one\n"head" = 'main' # why\npath = """api"""\n\n# two\n[[repo]]\npath = "web"\nhead = "main"\n`;
  assert.equal(withHead(text, ["api"], "next"), text.replace("'main'", '"next"'));
  assert.equal(withoutEntry(text, "api"), '# head = "top"\n\n# two\n[[repo]]\npath = "web"\nhead = "main"\n');
  assert.equal(withoutEntry(newWokfile([{ path: "api", head: "main" }]), "api"), 'version = "1.0"\nrepo = []\n');
  assert.match(withEntry("repo = [] # none yet\n", { path: "api", head: "main" }), /^# none yet\n/);
});

Deno.test("any edit of any spelling reads back as meant", async () => {
  const path = fc.string({ unit: fc.constantFrom(..."ab #'\"[]{},=\n/é\x7f"), minLength: 1 }).filter((text) =>
    isInnerPath(text) && tidyPath(text) === text
  );
  const head = fc.constantFrom("main", 'a"b', "x#y", "$&");
  const entries = fc.uniqueArray(fc.record({ path, head }), { selector: ({ path }) => path, minLength: 2 });
  const quoted = (text: string) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");
  const read = (text: string) => parse(text).map(({ path, head }) => ({ path, head }));
  await fc.assert(
    fc.property(entries, fc.boolean(), fc.nat(), (generated, inline, pick) => {
      const [extra, ...rest] = generated.map((entry) => ({ ...entry }));
      const tables = rest.map(({ path, head }) => `{ path = ${quoted(path)}, head = ${quoted(head)} } # {c},\n`);
      const text = inline ? `repo = [\n${tables.join(",")}]\n` : newWokfile(rest);
      const one = rest[pick % rest.length];
      assert.deepEqual(read(withEntry(text, extra)), [...rest, extra]);
      assert.deepEqual(read(withoutEntry(text, one.path)), rest.filter((entry) => entry !== one));
      assert.deepEqual(
        read(withHead(text, [one.path], "new")),
        rest.map((entry) => entry === one ? { ...one, head: "new" } : entry),
      );
    }),
    { seed: 5, numRuns: 300 },
  );
});
