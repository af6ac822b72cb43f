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
