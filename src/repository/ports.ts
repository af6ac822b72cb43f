import * as v from "valibot";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { withLock, type WorkspaceLock } from "../git/storage/workspace_lock.ts";
import { readStored } from "../config/stored.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

const FIRST_PORT = 10_000;
const PORT_COUNT = 10_000;
/** Names outlive their worktrees, so that an undo finds its port free. Beyond this many, the oldest give way. */
const NAMES_KEPT = 5_000;

/** The port of the worktree `name`: always the same, and unlike that of any other in the repository. */
export function portOf(workspace: Workspace, name: string): Promise<number> {
  return withLock(workspace, () => {
    const ports = readPorts(workspace);
    const known = ports.get(name);
    if (known) return known;
    const taken = new Set(ports.values());
    // Starting from a hash keeps different repositories apart too, as a rule.
    let offset = [...`${workspace.root}/${name}`].reduce(
      (hash, letter) => (hash * 31 + letter.charCodeAt(0)) % PORT_COUNT,
      0,
    );
    while (taken.has(FIRST_PORT + offset)) offset = (offset + 1) % PORT_COUNT;
    writePorts(workspace, ports.set(name, FIRST_PORT + offset));
    return FIRST_PORT + offset;
  });
}

/** Lets a renamed worktree keep its port. */
export function renamePort({ workspace }: WorkspaceLock, from: string, to: string): void {
  const ports = readPorts(workspace);
  const port = ports.get(from);
  if (port && ports.delete(from)) writePorts(workspace, ports.set(to, port));
}

function readPorts(workspace: Workspace): Map<string, number> {
  return new Map(readStored(statePath(workspace, "ports.json"), v.array(v.tuple([v.string(), v.number()]))));
}

function writePorts(workspace: Workspace, ports: Map<string, number>): void {
  writeAtomic(statePath(workspace, "ports.json"), JSON.stringify([...ports].slice(-NAMES_KEPT)));
}
