import { readStatus } from "../git/read/status.ts";
import { exists } from "../sys/files.ts";
import { basename, join } from "../sys/path.ts";

const INSTALL_COMMANDS: [lockFile: string, command: string][] = [
  ["pnpm-lock.yaml", "pnpm install"],
  ["yarn.lock", "yarn install"],
  ["bun.lock", "bun install"],
  ["bun.lockb", "bun install"],
  ["package-lock.json", "npm ci"],
  ["deno.lock", "deno install"],
  ["uv.lock", "uv sync"],
  ["poetry.lock", "poetry install"],
  ["Gemfile.lock", "bundle install"],
  ["composer.lock", "composer install"],
  ["Cargo.lock", "cargo fetch"],
  ["go.sum", "go mod download"],
];

/** What the worktree at `path` suggests for new ones: its ignored `.env*` files, and its install command. */
export async function proposeSettings(path: string): Promise<{ files: string[]; install: string | null }> {
  const { ignored } = await readStatus(path);
  return {
    files: ignored.filter((file) => !file.endsWith("/") && basename(file).startsWith(".env")),
    install: INSTALL_COMMANDS.find(([lockFile]) => exists(join(path, lockFile)))?.[1] ?? null,
  };
}
