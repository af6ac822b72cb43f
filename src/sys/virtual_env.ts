// What ties a Python virtual environment to a project's folder.

import { bestEffort, exists, readFolder, readText } from "./files.ts";
import { join } from "./path.ts";

/** The files through which Python finds a project that was installed with `pip install -e`. */
export const EDITABLE = /(\.pth|\.egg-link|(^|\/)__editable__[^/]*\.py|\/direct_url\.json)$/;

export function isVirtualEnv(folder: string): boolean {
  return bestEffort(() => exists(join(folder, "pyvenv.cfg"))) ?? false;
}

/** The absolute paths from which the virtual environment `folder` imports code, each with the file that says so. */
export function editableInstalls(folder: string): { file: string; source: string }[] {
  const list = (path: string): string[] =>
    bestEffort(() => readFolder(path))?.map(({ name }) => join(path, name)) ?? [];
  const files = isVirtualEnv(folder)
    ? list(join(folder, "lib")).flatMap((python) => list(join(python, "site-packages")))
    : [];
  // A path stands on a line of its own, or in quotes in a line of Python.
  return files.filter((file) => EDITABLE.test(file)).flatMap((file) =>
    (bestEffort(() => readText(file))?.match(/^\/.+|(?<=['"])\/[^'"\n]+/gm) ?? []).map((source) => ({ file, source }))
  );
}
