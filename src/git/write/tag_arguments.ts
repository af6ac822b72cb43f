export interface NewTag {
  name: string;
  /** Makes it an annotated tag. */
  message?: string;
  sign?: boolean;
}

/** What `git tag` needs to make `tag` at `commit`. */
export function tagArguments({ name, message, sign }: NewTag, commit: string): string[] {
  const annotation = ["--cleanup=whitespace", "-m", message ?? `Tag ${name}`];
  const kind = sign ? ["--sign", ...annotation] : message === undefined ? ["--no-sign"] : annotation;
  return [...kind, "--", name, commit];
}
