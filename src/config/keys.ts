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

/** The key as `git config --list` spells it, or null when Git would reject it. */
export function canonicalKey(key: string): string | null {
  const { section, subsection, name } = splitKey(key);
  const variableName = /^[a-z][a-z0-9-]*$/i;
  const valid = key.lastIndexOf(".") > 0 && /^[a-z0-9-]*$/i.test(section) && variableName.test(name);
  if (!valid || key.includes("\n")) return null;
  const middle = subsection === null ? "" : `${subsection}.`;
  return `${section.toLowerCase()}.${middle}${name.toLowerCase()}`;
}

/** Git's booleans. A key with no "=" is true; null means that the text is no boolean. */
export function parseBoolean(value: string | null): boolean | null {
  if (value === null || /^(true|yes|on)$/i.test(value)) return true;
  if (/^(false|no|off|)$/i.test(value)) return false;
  const integerWithUnit = /^\s*[+-]?(0x[0-9a-f]+|\d+)[kmg]?$/i;
  const digits = integerWithUnit.exec(value)?.[1];
  return digits === undefined ? null : Number(digits) !== 0;
}

export function isRemoteUrlKey(key: string): boolean {
  return /^remote\..*\.url$/s.test(key);
}
