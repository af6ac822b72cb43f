/**
 * The user's settings that gw overrides for every call of a subcommand, because it parses the output or because they
 * would make the call do more than it says. docs/repositories.md lists them, with those that a flag overrides.
 */
export function overriddenSettings([command, ...args]: string[]): Record<string, string> {
  if (command === "log" || command === "show") return { ...UTF_8, "log.showSignature": "false", "log.follow": "false" };
  if (command === "rev-list" && args.some((arg) => arg.startsWith("--format"))) return UTF_8;
  if (command !== "push" || !args.includes("--")) return {};
  const [remote = "", ...refspecs] = args.slice(args.indexOf("--") + 1);
  const pushesBranch = refspecs.some((refspec) => /^[^:]+:refs\/heads\//.test(refspec));
  return {
    // Git would refuse the refspecs, and without them delete whatever is not here.
    ...!remote.includes("=") && { [`remote.${remote}.mirror`]: "false" },
    // Deleting a branch, or pushing one tag, must not publish other tags.
    ...!pushesBranch && { "push.followTags": "false" },
  };
}

const UTF_8 = { "i18n.logOutputEncoding": "UTF-8" };

/** The hooks that the commands which gw uses can set off on this machine. */
const HOOK_EVENTS = [
  ...["post-index-change", "reference-transaction", "post-checkout", "pre-auto-gc"],
  ...["pre-commit", "pre-merge-commit", "prepare-commit-msg", "commit-msg", "post-commit"],
  ...["pre-rebase", "post-rewrite", "post-merge", "pre-push"],
];
const configuredHooks = new Set<string>();

/** Remembers the names of hooks that a config defines, so that silencing them takes no call of its own. */
export function noteConfiguredHooks(names: string[]): void {
  // `-c` cannot carry a key that has an equals sign.
  for (const name of names) if (!name.includes("=")) configuredHooks.add(name);
}

/**
 * The settings under which git runs no hook. `core.hooksPath` covers only the hooks that are files. Those in the config
 * are switched off by event, and also by name, which is the only way that git 2.54 has.
 */
export function settingsWithoutHooks(): Record<string, string> {
  const switches = [...HOOK_EVENTS, ...configuredHooks].map((name) => [`hook.${name}.enabled`, "false"]);
  return { "core.hooksPath": "/dev/null", ...Object.fromEntries(switches) };
}
