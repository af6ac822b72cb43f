/** The rules of `git check-ref-format --branch`, each with the reason that git does not give. */
const RULES: [RegExp, string][] = [
  [/^$/, "it is empty"],
  [/ /, "it has a space"],
  // deno-lint-ignore no-control-regex
  [/[\x00-\x1f\x7f]/, "it has a control character"],
  [/[~^:?*[\\]/, "it has one of ~ ^ : ? * [ \\"],
  [/\.\./, "it has two dots in a row"],
  [/@\{/, "it has '@{'"],
  [/^-/, "it starts with a dash"],
  [/^\/|\/$|\/\//, "it has a slash at an end, or two in a row"],
  [/(^|\/)\./, "a part of it starts with a dot"],
  [/\.lock(\/|$)/, "a part of it ends in '.lock'"],
  [/\.$/, "it ends in a dot"],
  [/^(HEAD|@)$/, "git keeps that name for itself"],
];

/** Why git cannot hold a branch of this name, or null if it can. */
export function branchNameFault(name: string): string | null {
  return RULES.find(([pattern]) => pattern.test(name))?.[1] ?? null;
}
