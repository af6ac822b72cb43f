import { exists } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { shellQuote } from "../../src/sys/words.ts";
import type { Sandbox } from "./sandbox.ts";
import { eventually } from "./eventually.ts";

let opened = 0;

/** A real terminal: a private tmux server with one pane, closed when the test ends. */
export class Terminal {
  #started = 0;

  private constructor(private sandbox: Sandbox, private socket: string) {}

  /** Starts `command`, by default a plain bash whose prompt is `$`. */
  static async open(
    sandbox: Sandbox,
    { cwd = sandbox.path, columns = 100, rows = 30, command = ["env", "PS1=$ ", "bash", "--norc", "--noprofile"] } = {},
  ) {
    const terminal = new Terminal(sandbox, join(sandbox.path, `tmux-${opened++}`));
    const size = ["-x", `${columns}`, "-y", `${rows}`];
    await terminal.tmux(
      "-u",
      "-f",
      "/dev/null",
      "new-session",
      "-d",
      ...size,
      "-c",
      cwd,
      command.map(shellQuote).join(" "),
    );
    sandbox.defer(() => sandbox.run(["tmux", "-S", terminal.socket, "kill-server"]));
    await terminal.waitFor(/\S/);
    return terminal;
  }

  async tmux(...args: string[]) {
    return (await this.sandbox.run(["tmux", "-S", this.socket, ...args], { env: { SHELL: "/bin/sh" } })).expect(0)
      .stdout;
  }

  async type(text: string) {
    // tmux would take a final semicolon for the end of its own command.
    await this.tmux("send-keys", "-l", "--", text.replace(/;$/, "\\;"));
  }

  /** Presses keys by tmux's names: `Enter`, `Down`, `Tab`, `Escape`, `C-c`. */
  async press(...keys: string[]) {
    await this.tmux("send-keys", ...keys);
  }

  async enter(line: string) {
    await this.type(line);
    await this.press("Enter");
  }

  /** Starts `line` in the default bash, on a cleared screen. `ended` waits for it. */
  async start(line: string) {
    const cleared = `${this.socket}-${++this.#started}`;
    await this.enter(`clear; : >${shellQuote(cleared)}; ${line}; echo "[${this.#started}: $?]"`);
    // Until then, the screen of the line before would pass for this one's.
    await eventually(() => exists(cleared), "the screen to be cleared");
  }

  /** The exit status of what was last started, and what the screen shows above it. */
  async ended() {
    const mark = new RegExp(`\\[${this.#started}: (\\d+)\\]\\n\\$$`);
    const [text, code] = (await this.waitFor(mark)).split(mark);
    return { code: Number(code), text: text.trimEnd() };
  }

  async run(line: string) {
    await this.start(line);
    return await this.ended();
  }

  /** What a full-screen program must put back: the line settings, the screen, the cursor and wrapping. */
  async modes() {
    const { text } = await this.run("stty -g");
    return `${text} ${await this.tmux("display", "-p", "#{alternate_on} #{cursor_flag} #{wrap_flag}")}`;
  }

  async resize(columns: number, rows: number) {
    await this.tmux("resize-window", "-x", `${columns}`, "-y", `${rows}`);
    // After a recent resize, tmux waits a moment before it tells the programs.
    const device = (await this.tmux("display", "-p", "#{pane_tty}")).trim();
    const size = async () => (await this.sandbox.run(["sh", "-c", 'stty size <"$0"', device])).stdout.trim();
    await eventually(async () => await size() === `${rows} ${columns}`, "the new size");
  }

  /** What is on the screen; `flags` are those of `capture-pane`, such as `-e` for colours. */
  async screen(...flags: string[]) {
    return (await this.tmux("capture-pane", "-p", ...flags)).trimEnd();
  }

  /** Gives the screen once it shows `pattern`. */
  async waitFor(pattern: RegExp) {
    let screen = "";
    await eventually(
      async () => pattern.test(screen = await this.screen()),
      () => `${pattern} on this screen:\n${screen}`,
    );
    return screen;
  }
}
