// Records docs/demo.svg: a real run of gw in tmux, through the shell function, in a scratch HOME.
import { join } from "../src/sys/path.ts";
import { shellQuote } from "../src/sys/words.ts";
import { bundle } from "./bundle.ts";
import { writeLauncher } from "./launcher.ts";
import { screenToSvg } from "./screen_to_svg.ts";
import { inScratchFolder, main, print, PROJECT, run } from "./script.ts";

const COLUMNS = 88;

/** A project some days into its life, with worktrees in a mix of states. */
const SET_THE_SCENE = String.raw`
set -e
git config --global user.name Demo
git config --global user.email demo@example.com
git config --global init.defaultBranch main
hours_ago() { export GIT_COMMITTER_DATE="$(($(date +%s) - $1 * 3600)) +0000"; }
commit() { seq -f "$1 %g" "$2" >"$1"; git add "$1"; git commit -m "Write $1"; }
start() { hours_ago "$1"; shift; cd "$(gw add "$@")"; }

hours_ago 300; git init --bare .remote; git config --global url.$HOME/.remote.insteadOf https://github.com/team/app.git
git clone https://github.com/team/app.git; cd app
echo .env >.gitignore; git add .; commit README.md 30; git push -u origin main
echo PORT=3000 >.env; gw init --auto-copy-files .env; git add .; commit LICENSE 20; git push

start 220 fix/typo; commit typo.md 3; git push
start 50 search; commit index.js 212; git push; commit query.js 96; commit rank.js 40; git push
start 26 search-ui --from search; commit box.js 75; git push; echo more >>box.js
start 120 spike; commit idea.js 58; seq 12 >query.js
start 72 billing; commit invoice.js 131; commit README.md 24; git push
start 30 relicense; commit LICENSE 9; echo 2026 >LICENSE; git commit -am "Set the year"
hours_ago 3; cd ~/app; commit LICENSE 18; git merge --squash fix/typo; git commit -m "Fix a typo"; git push
`;

/** Each prompt shows the folder, and counts the commands so that the recording knows when one has ended. */
const BASHRC = String.raw`
PS1='\[\e[34m\]\w\[\e[0m\] \[\e[2m\]$\[\e[0m\] '
PROMPT_COMMAND='tmux wait-for -S prompt-$((prompts++))'
eval "$(gw shell-init bash)"
unset HISTFILE
cd ~/app
`;

const TYPED = [
  "gw add login",
  "gw list --full",
  "gw conflicts",
  "gw remove spike",
  "gw remove spike --force",
  "gw undo",
  "gw checkpoint",
  "git clean -fd",
  "gw rewind",
];

await main(() =>
  inScratchFolder(async (home) => {
    Deno.mkdirSync(join(home, ".bin"));
    writeLauncher(await bundle(join(home, ".bundle")), join(home, ".bin/gw"));
    const gh = [Deno.execPath(), "run", "--no-config", "-A", join(PROJECT, "scripts/screenshot_gh.ts")].map(shellQuote);
    Deno.writeTextFileSync(join(home, ".bin/gh"), `#!/bin/sh\nexec ${gh.join(" ")}\n`, { mode: 0o755 });
    Deno.writeTextFileSync(join(home, ".bashrc"), BASHRC);
    const variables = [`HOME=${home}`, `PATH=${home}/.bin:${Deno.env.get("PATH")}`, "GIT_CONFIG_NOSYSTEM=1"];
    const isolated = (...command: string[]) =>
      run(["env", "-i", "LANG=C.UTF-8", "FORCE_HYPERLINK=0", "GIT_ALLOW_PROTOCOL=file", ...variables, ...command], {
        cwd: home,
      });
    const tmux = (...args: string[]) => isolated("tmux", "-u", "-f", "/dev/null", "-S", join(home, ".tmux"), ...args);

    await isolated("bash", "-c", SET_THE_SCENE);
    await tmux("new-session", "-d", "-x", `${COLUMNS}`, "-y", "60", "bash", "-i");
    try {
      await tmux("wait-for", "prompt-0");
      for (const [index, line] of TYPED.entries()) {
        await tmux("send-keys", line, "Enter", ";", "wait-for", `prompt-${index + 1}`);
      }
      const screen = await tmux("capture-pane", "-e", "-p");
      // A blank line sets each command apart, and the last prompt is left out.
      // deno-lint-ignore no-control-regex
      const commands = screen.trimEnd().split(/\n(?=(?:\x1b\[[\d;]*m)*\x1b\[34m)/).slice(0, TYPED.length);
      Deno.writeTextFileSync(join(PROJECT, "docs/demo.svg"), screenToSvg(commands.join("\n\n"), COLUMNS));
      print("docs/demo.svg");
    } finally {
      await tmux("kill-server");
    }
  })
);
