import { whoami } from "../../commands/whoami.ts";
import { runPlainly } from "../run-plainly.ts";

export const run = (argv: string[]): boolean => runPlainly(whoami, argv);
