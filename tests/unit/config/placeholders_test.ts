import * as fc from "fast-check";
import { expandPlaceholders } from "../../../src/hooks/placeholders.ts";
import { findProgram } from "../../../src/sys/files.ts";
import { assert, test } from "../../support/mod.ts";

/** Each script must print `<before+value+after>`, which shows that the value was one argument. */
const CONTEXTS: [script: string, before?: string, after?: string][] = [
  [`printf '<%s>' {branch}`],
  [`printf '<%s>' "{branch}"`],
  [`printf '<%s>' '{branch}'`],
  [`printf '<%s>' a{branch}b`, "a", "b"],
  [`printf '<%s>' "it's {branch}, \\"so\\""`, "it's ", `, "so"`],
  [`printf '<%s>' 'say "{branch}"'`, 'say "', '"'],
  [`printf '<%s>' \\'{branch}\\"`, "'", '"'],
  [`# it's a comment\nprintf '<%s>' {branch} # and "another`],
  [`x={branch}; printf '<%s>' "$x"`],
  [`printf '<%s>' \${unset:-{branch}}`],
  [`printf '<%s>' "\${unset:-{branch}}"`],
  [`(printf '<%s>' {branch})`],
  [`printf %s "$(printf '<%s>' {branch})"`],
  [`printf %s "$(printf '<%s>' "{branch}")"`],
  [`printf %s "$(printf %s "$(printf '<%s>' '{branch}')")"`],
  [`printf %s "$(case a in (a) printf '<%s>' {branch};; esac)"`],
  ["printf %s \"`printf '<%s>' {branch}`\""],
  ["x=`printf '<%s>' '{branch}'`; printf %s \"$x\""],
  [`case a in a) printf '<%s>' '{branch}';; esac`],
  [`: $((1 << 2)); printf '<%s>' {branch}`],
  [`cat >doc <<END\n<it's "{branch}">\nEND\nprintf %s "$(cat doc)"`, `it's "`, '"'],
  [`cat >doc <<-'END'\n\t<{branch}>\n\tEND\nprintf %s "$(cat doc)"`],
  [`: <<END\nit's\nEND\nprintf '<%s>' {branch}`],
  [`sh -c 'printf "<%s>" {branch}'`],
  [`sh -ec 'printf "<%s>" "{branch}"'`],
  [`sh -c 'printf "<%s>" '\\''{branch}'\\'`],
  [`/bin/sh -c "printf '<%s>' {branch}"`],
  [`sh -c "printf '<%s>' '{branch}'"`],
  [`sh -c "printf '<%s>' \\"{branch}\\""`],
  [`sh -c 'printf "<%s>" "$1"' sh {branch}`],
  [`eval "printf '<%s>' {branch}"`],
];

const PIECES = [..."'\"`$\\ *?;&|<>(){}#!~é-a", "$(touch ran)", "`touch ran`", "${HOME}", "{path}", "END", "$&"];
const values = fc.array(fc.constantFrom(...PIECES), { maxLength: 8 }).map((pieces) => pieces.join(""));

// /bin/sh is dash on Debian and bash on macOS.
for (const shell of ["sh", "bash"].filter(findProgram)) {
  test(`a placeholder is one piece of text in every quoting context of ${shell}`, async ({ sandbox }) => {
    const check = async (value: string) => {
      const env = { GW_BRANCH: value };
      const script = CONTEXTS.map(([script]) => expandPlaceholders(script, env)).join("\necho\n");
      const run = (await sandbox.run([shell, "-c", script], { env })).expect(0);
      assert.deepEqual(
        run.stdout.split("\n").map((line, at) => [CONTEXTS[at][0], line]),
        CONTEXTS.map(([script, before = "", after = ""]) => [script, `<${before}${value}${after}>`]),
      );
      assert.ok(!await sandbox.folder().exists("ran"));
    };
    await fc.assert(fc.asyncProperty(values, check), { seed: 4, numRuns: 40, examples: [["x$(id)"], ["it's"], [""]] });
  });
}

test("a value with line breaks stays text, and cannot end a here-document", async ({ sandbox }) => {
  const env = { GW_PATH: "a\nEND\ntouch ran\n" };
  const script = `printf '<%s>' {path} '{path}'\n: <<'END'\n{path}\nEND\n: <<END\n{path}\nEND\n`;

  const run = await sandbox.run(["sh", "-c", expandPlaceholders(script, env)], { env });

  assert.equal(run.expect(0).stdout, `<${env.GW_PATH}>`.repeat(2));
  assert.ok(!await sandbox.folder().exists("ran"));
});

test("a port can be computed with", async ({ sandbox }) => {
  const env = { GW_PORT: "10000" };
  const run = await sandbox.run(["sh", "-c", expandPlaceholders(`echo "$(({port} + 1))"`, env)], { env });
  assert.equal(run.text, "10001");
});

Deno.test("the shell's own braces stay untouched", () => {
  const own = [
    'echo ${branch} "${path}"',
    "awk '{print $1}'",
    "cp a.{x,y}",
    "echo {other} \\{branch}",
    `sh -c "echo \\"\\$HOME\\" \${name} \\\\"`,
  ];
  for (const script of own) assert.equal(expandPlaceholders(script, {}), script);
});
