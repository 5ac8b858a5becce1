import { whereto } from "../../commands/whereto.ts";
import { runPlainly } from "../run-plainly.ts";

export const run = (argv: string[]): boolean => runPlainly(whereto, argv);
