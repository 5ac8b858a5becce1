import { isDeviceName } from "./fields.ts";

/** Makes a profile's name of a folder's or an owner's, and adds it to those that are taken. */
export function freeProfileName(wanted: string, taken: Set<string>): string {
  const accents = /[\u0300-\u036f]/g;
  const base =
    wanted
      .normalize("NFD")
      .replace(accents, "")
      .toLowerCase()
      .replace(/[^a-z0-9._-]+/g, "-")
      .replace(/^[^a-z0-9]+/, "")
      .slice(0, 40) || "profile";
  const stem = isDeviceName(base) ? `my-${base}` : base;
  let name = stem;
  for (let number = 2; taken.has(name); number++) name = `${stem}-${number}`;
  taken.add(name);
  return name;
}
