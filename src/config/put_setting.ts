import { nearMisses } from "../sys/near_misses.ts";
import { faultAt, type TextPlace, warningAt } from "../sys/text_place.ts";
import { globFault } from "./as_meant.ts";
import { checkSetting, isHookKey, type Layer, plainKey, type SettingKey, type Settings } from "./schema.ts";

/**
 * Adds a value that was found at `place` under the name `spelling`, and warns of what in it cannot have an effect.
 * @throws if it does not fit the setting.
 */
export function putSetting(layer: Layer, key: SettingKey, spelling: string, input: unknown, place: TextPlace): void {
  const checked = checkSetting(key, input);
  if ("fault" in checked) throw faultAt(place, `'${spelling}' ${checked.fault}`);
  const [earlier, value] = [layer.values[key], checked.value];
  for (const { fault, hint } of ineffectiveItems(key, value)) layer.warnings.push(warningAt(place, fault, hint));
  // Both spellings of a hook, and a repeated list of protections, add up rather than lose one.
  const both = Array.isArray(earlier) && Array.isArray(value) && [...new Set([...earlier, ...value])];
  if (!both && earlier !== undefined && earlier !== value) {
    layer.warnings.push(warningAt(place, `'${spelling}' is set twice, and this one counts`, "Delete one of the two."));
  }
  Object.assign(layer.values, { [key]: both || value });
}

/**
 * Takes the value of a key that is misspelt or misplaced, if it is close to `protectedBranches`. Guessing there can
 * only keep a worktree. Gives whether it did.
 */
export function putStrayProtection(layer: Layer, spelling: string, input: unknown, place: TextPlace): boolean {
  const name = plainKey(spelling.split(".").at(-1) ?? "");
  const isClose = /^protect(ed)?$|protect(ed)?branch/.test(name) ||
    nearMisses(name, ["protectedbranches"]).length > 0 && name.length > 12;
  if (!isClose || "fault" in checkSetting("protectedBranches", input)) return false;
  putSetting(layer, "protectedBranches", spelling, input, place);
  const fault = `'${spelling}' is misspelt or misplaced, and is read as a list of protected branches`;
  layer.warnings.push(warningAt(place, fault, "`gw config get protectedBranches` shows what is protected."));
  return true;
}

/** The patterns of a setting that nothing can ever match, and the commands that the shell cannot split into words. */
export function ineffectiveItems(key: SettingKey, value: Settings[SettingKey]): { fault: string; hint: string }[] {
  return (Array.isArray(value) ? value : []).flatMap((item) => {
    const reason = key === "protectedBranches" && globFault(item);
    if (reason) {
      const fault = `'${item}' in protectedBranches protects nothing: no branch can be called that, since ${reason}`;
      return [{ fault, hint: "Write a branch name, or a glob such as release/*." }];
    }
    if (isHookKey(key) && /^[^"']*\u00a0/.test(item)) {
      return [{ fault: `'${item}' in ${key} has a no-break space`, hint: "Type it again as an ordinary space." }];
    }
    if (key !== "copyExclude" || !/^~\/|(^|\/)\.\.(\/|$)|^\^|^\w:[\\/]/.test(item)) return [];
    const hint = "Write a path or a glob from the top of the worktree, such as certs/*.key.";
    return [{ fault: `'${item}' in copyExclude can match no file in a worktree`, hint }];
  });
}
