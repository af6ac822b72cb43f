import { git } from "../run.ts";

export async function setGitConfig(cwd: string, values: Record<string, string>): Promise<void> {
  for (const [key, value] of Object.entries(values)) await git(cwd, ["config", "--replace-all", "--", key, value]);
}
