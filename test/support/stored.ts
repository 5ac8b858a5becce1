import { readFileSync } from "node:fs";
import { CHECKOUT } from "./sandbox.ts";

/** The text of a file that a release wrote, as if it had done so in this sandbox. */
export function stored(box, name) {
  return readFileSync(`${CHECKOUT}/fixtures/stored/${name}`, "utf8").replaceAll("@HOME@", box.home);
}
