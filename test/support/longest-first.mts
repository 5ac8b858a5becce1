import { BaseSequencer } from "vitest/node";

/** Vitest starts the largest files first. These are small, and would run on alone at the end. */
const SLOW_FOR_ITS_SIZE = /test\/e2e\/(install|recipes)\.test\.ts$/;

export default class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW_FOR_ITS_SIZE.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}
