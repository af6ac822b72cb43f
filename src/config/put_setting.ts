import { faultAt, type TextPlace, warningAt } from "../sys/text_place.ts";
import { globFault } from "./as_meant.ts";
import { checkSetting, type Layer, type SettingKey, type Settings } from "./schema.ts";

/**
 * Adds a value that was found at `place` under the name `spelling`, and warns of what in it cannot have an effect.
 * @throws if it does not fit the setting.
 */
export function putSetting(layer: Layer, key: SettingKey, spelling: string, input: unknown, place: TextPlace): void {
  const checked = checkSetting(key, input);
  if ("fault" in checked) throw faultAt(place, `'${spelling}' ${checked.fault}`);
  const [earlier, value] = [layer.values[key], checked.value];
  for (const { fault, hint } of deadPatterns(key, value)) layer.warnings.push(warningAt(place, fault, hint));
  // Both spellings of a hook, and a repeated list of protections, add up rather than lose one.
  const both = Array.isArray(earlier) && Array.isArray(value) && [...new Set([...earlier, ...value])];
  if (!both && earlier !== undefined && earlier !== value) {
    layer.warnings.push(warningAt(place, `'${spelling}' is set twice, and this one counts`, "Delete one of the two."));
  }
  Object.assign(layer.values, { [key]: both || value });
}

/** The patterns of a setting that nothing can ever match. */
export function deadPatterns(key: SettingKey, value: Settings[SettingKey]): { fault: string; hint: string }[] {
  return (Array.isArray(value) ? value : []).flatMap((glob) => {
    const reason = key === "protectedBranches" && globFault(glob);
    if (reason) {
      const fault = `'${glob}' in protectedBranches protects nothing: no branch can be called that, since ${reason}`;
      return [{ fault, hint: "Write a branch name, or a glob such as release/*." }];
    }
    if (key !== "copyExclude" || !/^~\/|(^|\/)\.\.(\/|$)|^\^|^\w:[\\/]/.test(glob)) return [];
    const hint = "Write a path or a glob from the top of the worktree, such as certs/*.key.";
    return [{ fault: `'${glob}' in copyExclude can match no file in a worktree`, hint }];
  });
}
