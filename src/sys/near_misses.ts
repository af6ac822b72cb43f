import { distance } from "fastest-levenshtein";

/** Up to three candidates that `word` may have meant, the closest first. */
export function nearMisses(word: string, candidates: Iterable<string>): string[] {
  const wanted = word.normalize().toLowerCase();
  const tolerance = wanted.length <= 3 ? 1 : wanted.length <= 8 ? 2 : 3;
  const score = (text: string): number => {
    const isContained = wanted.length > 1 && text.includes(wanted);
    // Each letter that one has more than the other costs an edit, so a very long word needs no closer look.
    if (Math.abs(text.length - wanted.length) > tolerance) return isContained ? tolerance : Infinity;
    const swapped = [...text].sort().join("") === [...wanted].sort().join("");
    const edits = distance(wanted, text) - (swapped ? 1 : 0);
    return isContained ? Math.min(edits, tolerance) : edits;
  };
  // People leave out the `feat/` of a name, so the part after the last slash is compared too. It ranks below an equally
  // close match of a whole name.
  const best = (name: string): number => {
    const [whole, leaf] = [score(name), score(name.slice(name.lastIndexOf("/") + 1))];
    return leaf <= tolerance ? Math.min(whole, leaf + 0.5, tolerance) : whole;
  };
  return [...new Set(candidates)]
    .map((candidate) => ({ candidate, edits: best(candidate.normalize().toLowerCase()) }))
    .filter(({ edits }) => edits <= tolerance)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ candidate }) => candidate);
}

/** `Did you mean 'x'? `, to start a hint with, or nothing. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const near = nearMisses(word, candidates);
  return near.length ? `Did you mean ${near.map((name) => `'${name}'`).join(" or ")}? ` : "";
}
