// Runs a command line: in this process, or with GW_BIN as that program. A fault can be planted at one git call.
import { invocation } from "../../src/cli/invocation.ts";
import { run } from "../../src/cli/run.ts";
import { gitPolicy } from "../../src/git/run.ts";
import { GwError } from "../../src/mod.ts";
import { withClockOff } from "../support/keeping.ts";
import { PROJECT } from "../support/mod.ts";
import { isInstalled } from "../support/programs.ts";
import { GUARDS_OFF } from "../support/unguarded.ts";
import type { World } from "./world.ts";

export interface Fault {
  /** The number of the git call. */
  call: number;
  /** gw cannot even roll back: it is killed, or git is gone for good. */
  isLasting: boolean;
}

export interface Outcome {
  code: number;
  said: string;
  /** The git call that met the fault, if it came to that. */
  faultAt?: string;
}

/** The guards cannot be taken out of a compiled program. */
export const runGw = Deno.env.get("GW_BIN") && !GUARDS_OFF ? runProgram : runHere;

if (runGw === runProgram && !isInstalled("faketime")) throw new Error("With GW_BIN the model needs faketime.");

async function runProgram(world: World, cwd: string, args: string[], fault?: Fault): Promise<Outcome> {
  const { repo: { sandbox }, clockBack } = world;
  const calls = sandbox.folder(await Deno.makeTempDir({ dir: sandbox.env.TMPDIR }));
  if (fault) {
    await sandbox.wrapGit(
      `n=1; set -C; until { true > "${calls.path}/$n"; } 2>/dev/null; do n=$((n + 1)); done
      if [ $n = ${fault.call} ]; then
        "$real_git" "$@"; echo "$*" > "${calls.path}/fault"; ${fault.isLasting ? "kill -9 $PPID;" : ""} exit 128
      fi`,
    );
  }
  // Its children inherit descriptor 3, so this also waits for those that outlive it.
  const command = ["sh", "-c", 'exec gw "$@" 3>&1', "sh", ...args];
  const { code, stdout, stderr } = await sandbox.run([...clockBack ? withClockOff(-clockBack) : [], ...command], {
    cwd,
  });
  if (fault) await sandbox.unwrapGit();
  return { code, said: stderr + stdout, faultAt: calls.exists("fault") ? await calls.read("fault") : undefined };
}

const RealDate = Date;

/** A `Date` whose present is `seconds` behind. */
function dateBehind(seconds: number) {
  const now = () => RealDate.now() - seconds * 1000;
  return new Proxy(RealDate, {
    construct: (target, args) => Reflect.construct(target, args.length ? args : [now()]),
    get: (target, key) => key === "now" ? now : Reflect.get(target, key),
  });
}

async function runHere(world: World, cwd: string, args: string[], fault?: Fault): Promise<Outcome> {
  const outcome: Outcome = { code: 0, said: "" };
  let callsLeft = fault?.call ?? Infinity;
  gitPolicy.onCall = (args) => {
    if (--callsLeft !== 0) return;
    outcome.faultAt = args.join(" ");
    if (fault?.isLasting) Deno.env.set("PATH", "/nowhere");
    throw new GwError("git-failed", "A planted fault.", "");
  };
  const streams = [Deno.stdout, Deno.stderr];
  for (const stream of streams) {
    stream.writeSync = (bytes) => (outcome.said += new TextDecoder().decode(bytes), bytes.length);
  }
  // The background sweep would start gw from its source. It is a step of its own here.
  const { Command } = Deno;
  Deno.Command = class extends Command {
    constructor(program: string | URL, options?: Deno.CommandOptions) {
      super(options?.detached ? "true" : program, options);
    }
  };
  Object.assign(invocation, { cwd, exitStatus: 0 });
  globalThis.Date = dateBehind(world.clockBack);
  outcome.code = await run(args);
  globalThis.Date = RealDate;
  // gw moves into the repository before it removes a worktree. Deno 2.7 starts no program from a deleted folder.
  Deno.chdir(PROJECT);
  Deno.Command = Command;
  for (const stream of streams) Reflect.deleteProperty(stream, "writeSync");
  Deno.env.set("PATH", world.repo.sandbox.env.PATH);
  return outcome;
}
