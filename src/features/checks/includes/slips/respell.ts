/** Returns the pattern with each literal run spelt in the letter case that it has in `text`. */
export function respell(pattern: string, text: string): string {
  const lowered = text.toLowerCase();
  return pattern.replace(/[^*?[\]\\~]+/g, (run) => {
    const at = text.includes(run) ? -1 : lowered.lastIndexOf(run.toLowerCase());
    return at < 0 ? run : text.slice(at, at + run.length);
  });
}
