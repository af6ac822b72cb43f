import { statePath, type Workspace } from "../git/storage/workspace.ts";

export function storePath(workspace: Workspace, ...parts: string[]): string {
  return statePath(workspace, "store", ...parts);
}

/** A path in this user's part of the store. */
export function ownStorePath(workspace: Workspace, ...parts: string[]): string {
  return storePath(workspace, String(Deno.uid() ?? 0), ...parts);
}

/** Makes a folder in this user's part of the store, which no other user can read. */
export function makeOwnFolder(workspace: Workspace, ...parts: string[]): string {
  const folder = ownStorePath(workspace, ...parts);
  Deno.mkdirSync(storePath(workspace), { recursive: true });
  Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}
