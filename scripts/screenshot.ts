// Records docs/demo.svg: a real run of gw in tmux, through the shell function, in a scratch HOME.
import { join } from "../src/sys/path.ts";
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
commit() { echo "$1" >"$1"; git add "$1"; git commit -m "Add $1"; }
start() { hours_ago "$1"; shift; cd "$(gw add "$@")"; }

hours_ago 300; git init --bare .remote; git clone .remote app; cd app
echo .env >.gitignore; git add .; commit README.md; git push -u origin main
echo PORT=3000 >.env; gw init --auto-copy-files .env; git add .; commit LICENSE; git push

start 220 fix/typo; commit typo.md; git push
start 50 search; commit index.js; git push; commit query.js; commit rank.js
start 26 search-ui --from search; commit box.js; git push; echo more >>box.js
start 120 spike; commit idea.js; echo notes >notes.md
hours_ago 3; cd ~/app; git merge --squash fix/typo; git commit -m "Fix a typo"; git push
`;

/** Each prompt shows the folder, and counts the commands so that the recording knows when one has ended. */
const BASHRC = String.raw`
PS1='\[\e[34m\]\w\[\e[0m\] \[\e[2m\]$\[\e[0m\] '
PROMPT_COMMAND='tmux wait-for -S prompt-$((prompts++))'
eval "$(gw shell-init bash)"
unset HISTFILE
cd ~/app
`;

const TYPED = ["gw add login", "gw list", "gw remove spike", "gw remove spike --force", "gw undo"];

await main(() =>
  inScratchFolder(async (home) => {
    Deno.mkdirSync(join(home, ".bin"));
    writeLauncher(await bundle(join(home, ".bundle")), join(home, ".bin/gw"));
    Deno.writeTextFileSync(join(home, ".bashrc"), BASHRC);
    const variables = [`HOME=${home}`, `PATH=${home}/.bin:${Deno.env.get("PATH")}`, "GIT_CONFIG_NOSYSTEM=1"];
    const isolated = (...command: string[]) =>
      run(["env", "-i", "LANG=C.UTF-8", ...variables, ...command], { cwd: home });
    const tmux = (...args: string[]) => isolated("tmux", "-u", "-f", "/dev/null", "-S", join(home, ".tmux"), ...args);

    await isolated("bash", "-c", SET_THE_SCENE);
    await tmux("new-session", "-d", "-x", `${COLUMNS}`, "-y", "50", "bash", "-i");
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
