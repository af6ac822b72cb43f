/** What does in gw the job that git, or another worktree tool, has a word for. */
const COMMANDS: [words: string[], advice: string][] = [
  [["status", "st"], "`gw list` shows the state of every worktree."],
  [["switch", "sw"], "`gw cd <name>` goes to a worktree, and `gw add <branch>` creates one."],
  [["branch", "br"], "`gw list` shows the branches that have a worktree, and `gw add <branch>` starts one."],
  [["create", "start"], "`gw add <branch>` creates a worktree."],
  [["rename"], "`gw move <name> <new name>` renames a worktree with its branch."],
  [["delete", "del", "drop"], "`gw remove <name>` removes a worktree."],
  [["rebase"], "`gw update --rebase` rebases a worktree's branch onto its base."],
  [["restore", "revert", "reflog"], "`gw undo` takes back what gw did, and `gw rewind` what another program did."],
  [["gc"], "`gw clean` removes finished worktrees, and `gw trash empty` frees their space."],
  [["fsck"], "`gw doctor` finds what is wrong."],
  [["submodule"], "`gw repos` works on the submodules."],
  [["foreach"], "`gw exec` runs a command in each worktree."],
  [["version"], "`gw --version` prints the version."],
];
const LEFT_TO_GIT = ["commit", "push", "log", "show", "stash", "reset", "tag", "remote", "cherry-pick"];

/** A sentence that leads from a word that gw has no command for to the command that was meant, or null. */
export function adviceForWord(word: string): string | null {
  if (LEFT_TO_GIT.includes(word)) return `Run \`git ${word}\`, which works in a worktree as it does anywhere.`;
  return COMMANDS.find(([words]) => words.includes(word))?.[1] ?? null;
}
