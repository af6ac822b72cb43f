import { deleteTree, exists, readText } from "../../src/sys/files.ts";
import { dirname, join } from "../../src/sys/path.ts";
import { print } from "../script.ts";

export type Command = [program: string, ...args: string[]];

/** The folder of the fixtures, and an environment that keeps the user's settings out of every figure. */
export class Lab {
  readonly env: Record<string, string>;

  constructor(readonly folder: string) {
    this.env = {
      HOME: join(folder, "home"),
      PATH: Deno.env.get("PATH") ?? "",
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_CEILING_DIRECTORIES: folder,
    };
    write(
      join(folder, "home/.gitconfig"),
      "[user]\nname = Bench\nemail = bench@example.com\n[init]\ndefaultBranch = main\n" +
        "[gc]\nauto = 0\n[maintenance]\nauto = false\n",
    );
  }

  /** Gives the program's stdout. It throws on a failure, so that a quick refusal is never timed as a success. */
  async run(cwd: string, [program, ...args]: Command, env: Record<string, string> = {}): Promise<string> {
    const options = { args, cwd, clearEnv: true, env: { ...this.env, ...env }, stdin: "null" } as const;
    const { success, stdout, stderr } = await new Deno.Command(program, options).output();
    if (!success) {
      throw new Error(`${program} ${args.join(" ")} failed in ${cwd}:\n${new TextDecoder().decode(stderr)}`);
    }
    return new TextDecoder().decode(stdout);
  }

  git(cwd: string, ...args: string[]): Promise<string> {
    return this.run(cwd, ["git", ...args]);
  }

  /** Gives the fixture's folder, which `build` fills unless an earlier run has. */
  async fixture(name: string, build: (folder: string) => Promise<void>): Promise<string> {
    const folder = join(this.folder, name);
    if (exists(join(folder, "ready"))) return folder;
    print(`  building the fixture ${name}`, Deno.stderr);
    deleteTree(folder);
    Deno.mkdirSync(folder);
    await build(folder);
    write(join(folder, "ready"), "");
    return folder;
  }

  /** Counts, from git's own trace, the times that `command` starts git, and the connections that those make. */
  async traceGit(cwd: string, command: Command): Promise<{ calls: number; connections: number }> {
    const trace = join(this.folder, "trace");
    deleteTree(trace);
    await this.run(cwd, command, { GIT_TRACE2_EVENT: trace });
    const events: { event: string; sid: string; name?: string }[] = (readText(trace) ?? "").split("\n")
      .filter(Boolean).map((line) => JSON.parse(line));
    return {
      // A git that another git started has its parent's id before its own.
      calls: events.filter(({ event, sid }) => event === "start" && !sid.includes("/")).length,
      connections: events.filter(({ event, name }) => event === "cmd_name" && name === "upload-pack").length,
    };
  }
}

export function write(path: string, text: string, options?: Deno.WriteFileOptions): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeTextFileSync(path, text, options);
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
