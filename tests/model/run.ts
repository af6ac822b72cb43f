// Runs GW_MODEL_STEPS random steps from the seed GW_MODEL_SEED, and prints a tally. It drives gw as a library, and
// takes over the environment for that, so it needs a process of its own.
import { LAYOUTS, Sandbox } from "../support/mod.ts";
import { Round } from "./round.ts";

const ROUND_STEPS = 100;
const FILES = {
  "README.md": "hello\n",
  "shared.txt": "0\n",
  "local.conf": "1\n",
  ".gitignore": "*.env\nnode_modules/\n",
};

const steps = Number(Deno.env.get("GW_MODEL_STEPS") ?? 150);
const firstSeed = Number(Deno.env.get("GW_MODEL_SEED") ?? 1);
const tally: Record<string, number> = { steps };

for (let seed = firstSeed, left = steps; left > 0; seed++, left -= ROUND_STEPS) {
  const sandbox = await Sandbox.create();
  const host = Deno.env.toObject();
  for (const name in host) Deno.env.delete(name);
  for (const name in sandbox.env) Deno.env.set(name, sandbox.env[name]);
  const repo = await sandbox.clone({ layout: LAYOUTS[seed % LAYOUTS.length], files: FILES });
  const round = new Round(repo, Math.imul(seed, 0x9e3779b1), (event) => tally[event] = (tally[event] ?? 0) + 1);
  try {
    await round.run(Math.min(left, ROUND_STEPS));
  } catch (cause) {
    const lastSteps = round.log.slice(-30).join("\n");
    throw new Error(`GW_MODEL_SEED=${seed} fails, in ${sandbox.path}, after:\n${lastSteps}`, { cause });
  }
  await sandbox.dispose();
  for (const name in sandbox.env) Deno.env.delete(name);
  for (const name in host) Deno.env.set(name, host[name]);
}
await Deno.stdout.write(new TextEncoder().encode(`${JSON.stringify(tally)}\n`));
