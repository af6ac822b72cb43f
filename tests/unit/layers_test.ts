import { dirname, join, relative } from "../../src/sys/path.ts";
import { assert, PROJECT } from "../support/mod.ts";

const OPERATIONS = "doctor clone merge update checkout lock move add remove setup copy undo".split(" ");
const LAYERS = [
  ..."mod.ts cli ui shell agents umbrella".split(" "),
  ...OPERATIONS.map((name) => `operations/${name}`),
  ..."hooks transaction status snapshots forge submodules repository config git sys".split(" "),
];
const LIBRARY_HOMES = {
  "@commander-js/extra-typings": /^cli\//,
  "@clack/core": /^ui\//,
  "smol-toml": /^sys\/toml\.ts$/,
  "jsonc-parser": /^config\//,
  "valibot": /^(?!cli|ui|git|sys)/,
};

const SOURCE = join(PROJECT, "src");
const sourcesIn = (folder: string): string[] =>
  [...Deno.readDirSync(folder)].flatMap(({ name, isDirectory }) =>
    isDirectory ? sourcesIn(join(folder, name)) : name.endsWith(".ts") ? [join(folder, name)] : []
  );
const texts = new Map(sourcesIn(SOURCE).map((path) => [relative(SOURCE, path), Deno.readTextFileSync(path)]));
const imports = new Map([...texts].map(([file, text]) => [
  file,
  [...text.matchAll(/(?:\bfrom |\bimport\(|^import )"([^"]+)"/gm)]
    .map(([, target]) => target.startsWith(".") ? join(dirname(file), target) : target),
]));
const layerOf = (file: string) => LAYERS.findIndex((layer) => file === layer || file.startsWith(`${layer}/`));

Deno.test("imports point down the layers", () => {
  for (const [file, targets] of imports) {
    assert.notEqual(layerOf(file), -1, `${file} is in no layer`);
    assert.deepEqual(targets.filter((target) => texts.has(target) && layerOf(target) < layerOf(file)), [], file);
  }
});

Deno.test("imports form no cycle", () => {
  const cleared = new Set();
  const visit = (file: string, trail: string[]) => {
    assert.ok(!trail.includes(file), [...trail, file].join(" -> "));
    if (cleared.has(file)) return;
    for (const target of imports.get(file) ?? []) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of imports.keys()) visit(file, []);
});

Deno.test("each library stays in its layer", () => {
  for (const [library, home] of Object.entries(LIBRARY_HOMES)) {
    assert.deepEqual([...imports].filter(([file, targets]) => targets.includes(library) && !home.test(file)), []);
  }
});

Deno.test("only the runner starts git, and operations neither print nor exit", () => {
  const filesWith = (pattern: RegExp) => [...texts].filter(([, text]) => pattern.test(text)).map(([file]) => file);
  assert.deepEqual(filesWith(/(runProcess|Command)\(\s*"git"/), ["git/run.ts"]);
  assert.deepEqual(filesWith(/Deno\.(stdout|stderr|exit)\b/).filter((file) => !/^(cli|ui)\//.test(file)), [
    "sys/interrupt.ts",
  ]);
});

Deno.test("only a transaction merges, rebases, fast-forwards or switches a checkout", () => {
  const movers = [...texts].filter(([, text]) =>
    /\[\s*"(merge|rebase|switch|pull|cherry-pick)",\s*("--|\.\.\.)/.test(text)
  );
  const outside = movers.map(([file]) => file).filter((file) => !file.startsWith("transaction/"));
  assert.ok(movers.length > outside.length);
  // It runs `git merge --quit`, which moves nothing.
  assert.deepEqual(outside, ["git/read/under_way.ts"]);
});
