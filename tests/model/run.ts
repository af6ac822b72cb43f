// Runs GW_MODEL_STEPS random steps from the seed GW_MODEL_SEED, and prints a tally. Each seed is a round in a new
// repository. It drives gw as a library, or the program GW_BIN, and takes over the environment for that, so it needs a
// process of its own. With GW_GUARDS=off it drives the library, in which no guard refuses then.
import { LARGE_FILES, NOTEBOOKS, stripOutputs, useLfs } from "../support/keeping.ts";
import { LAYOUTS, Sandbox } from "../support/mod.ts";
import { isInstalled } from "../support/programs.ts";
import { allowFileUrls, umbrella } from "../support/umbrella.ts";
import { GUARDS_OFF, restartWithoutGuards } from "../support/unguarded.ts";
import { useEnvironment } from "./environment.ts";
import { Round } from "./round.ts";
import { World } from "./world.ts";

const ROUND_STEPS = 100;
const FILES = {
  "README.md": "hello\n",
  "shared.txt": "a\n-\nb\n-\nc\n",
  "analysis.nb": "x\n-\ny\n-\nz\n",
  "local.conf": "1\n",
  ".gitattributes": NOTEBOOKS + LARGE_FILES,
  ".gitignore": "*.env\nnode_modules/\n",
};

/**
 * Every fifth is an umbrella, and the others go through the four layouts. Every third of those uses Git LFS, which is
 * slow.
 */
async function makeWorld(sandbox: Sandbox, seed: number) {
  const layout = LAYOUTS[seed % 5];
  const chance = Math.imul(seed, 0x9e3779b1);
  await stripOutputs(sandbox);
  if (layout) {
    const hasLfs = seed % 3 === 0 && isInstalled("git-lfs");
    if (hasLfs) await useLfs(sandbox);
    const repo = await sandbox.clone({ layout, files: FILES });
    await repo.colleague.git("push", "-q", "origin", "HEAD:refs/pull/7/head");
    return Object.assign(new World(repo, [], chance), hasLfs && { largeFiles: [] });
  }
  await allowFileUrls(sandbox);
  const { shop, api, web } = await umbrella(sandbox);
  for (const tree of [api, web, shop]) {
    for (const [file, text] of Object.entries(FILES)) await tree.write(file, text);
    await tree.git("add", "-A");
    await tree.git("commit", "-qm", "Add the files");
    await tree.push();
  }
  return new World(shop, [api, web], chance);
}

if (GUARDS_OFF) await restartWithoutGuards();

const steps = Number(Deno.env.get("GW_MODEL_STEPS") ?? 300);
const firstSeed = Number(Deno.env.get("GW_MODEL_SEED") ?? 2);
const host = Deno.env.toObject();
const tally: Record<string, number> = {};
const print = (stream: typeof Deno.stdout, text: string) => stream.writeSync(new TextEncoder().encode(`${text}\n`));
let failures = 0;

for (let seed = firstSeed, left = steps; left > 0; seed++, left -= ROUND_STEPS) {
  const sandbox = await Sandbox.create();
  useEnvironment(sandbox.env);
  const round = new Round(await makeWorld(sandbox, seed), (event) => tally[event] = (tally[event] ?? 0) + 1);
  try {
    await round.run(Math.min(left, ROUND_STEPS));
    await sandbox.dispose();
  } catch (error) {
    failures++;
    await sandbox.folder().write("steps.log", [...round.log, (error as Error).message].join("\n"));
    const story = [...round.log.slice(-12), (error as Error).message].join("\n").replaceAll(`${sandbox.path}/`, "");
    print(Deno.stderr, `== GW_MODEL_SEED=${seed} fails, in ${sandbox.path}, after:\n${story}`);
  }
  useEnvironment(host);
}
print(Deno.stdout, JSON.stringify(Object.fromEntries(Object.entries(tally).sort())));
Deno.exit(failures ? 1 : 0);
