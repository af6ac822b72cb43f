import { deleteTree, exists } from "../../src/sys/files.ts";
import { pause } from "../../src/sys/interrupt.ts";
import { dirname, join } from "../../src/sys/path.ts";
import { print } from "../script.ts";

/** The folder of the fixtures, and an environment that has one gw on its PATH and none of the user's settings. */
export class Lab {
  readonly #env: Record<string, string>;

  /** What `gw --version` says. */
  version = "";

  /** Labs may share a folder. Each has a `name` of its own, since compiled programs must not share Deno's cache. */
  static async open(folder: string, name: string, gw: string): Promise<Lab> {
    const lab = new Lab(folder, name, gw);
    // As in an install, this is the first run. A compiled program caches the code of that run.
    lab.version = (await lab.bash(folder, "gw --version")).trim();
    return lab;
  }

  private constructor(readonly folder: string, name: string, readonly gw: string) {
    const own = join(folder, name);
    deleteTree(own);
    Deno.mkdirSync(own, { recursive: true });
    Deno.symlinkSync(gw, join(own, "gw"));
    this.#env = {
      HOME: join(folder, "home"),
      PATH: `${own}:${folder}/bin:${Deno.env.get("PATH")}`,
      TMPDIR: own,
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
  async #run(cwd: string, program: string, args: string[]): Promise<string> {
    const options = { args, cwd, clearEnv: true, env: this.#env, stdin: "null" } as const;
    const { success, stdout, stderr } = await new Deno.Command(program, options).output();
    if (!success) {
      throw new Error(`${program} ${args.join(" ")} failed in ${cwd}:\n${new TextDecoder().decode(stderr)}`);
    }
    return new TextDecoder().decode(stdout);
  }

  git(cwd: string, ...args: string[]): Promise<string> {
    return this.#run(cwd, "git", args);
  }

  /** Stops at the first command that fails. */
  bash(cwd: string, script: string): Promise<string> {
    return this.#run(cwd, "bash", ["-ec", script]);
  }

  /** Waits for what gw does in the background, such as emptying the trash or preparing a spare checkout. */
  async waitUntilIdle(): Promise<void> {
    const isOurs = (line: string): boolean => line.startsWith(`${this.gw} `) || line.includes(`${this.folder}/`);
    while ((await this.bash("/", "ps -Aww -o args=")).split("\n").some(isOurs)) await pause(50);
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
}

export function write(path: string, text: string, options?: Deno.WriteFileOptions): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeTextFileSync(path, text, options);
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
