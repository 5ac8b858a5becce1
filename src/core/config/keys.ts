export interface KeyParts {
  section: string;
  subsection: string | null;
  name: string;
}

/** A subsection may hold dots, so it is whatever lies between the first and the last. */
export function splitKey(key: string): KeyParts {
  const first = key.indexOf(".");
  const last = key.lastIndexOf(".");
  return {
    section: key.slice(0, Math.max(first, 0)),
    subsection: first === last ? null : key.slice(first + 1, last),
    name: key.slice(last + 1),
  };
}

/** The key as `git config --list` spells it. */
export function listedSpelling(key: string): string {
  const { section, subsection, name } = splitKey(key);
  const middle = subsection === null ? "" : `${subsection}.`;
  return `${section.toLowerCase()}.${middle}${name.toLowerCase()}`;
}

/** Spells a key that was typed as `git config --list` would. Returns null if Git would reject the key. */
export function canonicalKey(key: string): string | null {
  const { section, name } = splitKey(key);
  const variableName = /^[a-z][a-z0-9-]*$/i;
  const valid = key.lastIndexOf(".") > 0 && /^[a-z0-9-]*$/i.test(section) && variableName.test(name);
  return valid && !key.includes("\n") ? listedSpelling(key) : null;
}

/**
 * Reads a boolean as Git does. A key with no "=" has the value null, and is true. Returns null if the text is no
 * boolean.
 */
export function parseBoolean(value: string | null): boolean | null {
  if (value === null || ["true", "yes", "on"].includes(value.toLowerCase())) return true;
  if (["false", "no", "off", ""].includes(value.toLowerCase())) return false;
  const integerWithUnit = /^\s*[+-]?(0x[0-9a-f]+|\d+)[kmg]?$/i;
  const digits = integerWithUnit.exec(value)?.[1];
  return digits === undefined ? null : Number(digits) !== 0;
}

export function isRemoteUrlKey(key: string): boolean {
  return /^remote\..*\.url$/s.test(key);
}
