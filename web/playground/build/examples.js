// The examples of the playground's menu. The first is what the page opens with.

import fs from "node:fs";
import path from "node:path";
/** @import { Example } from "../contents.js" */

/** @param {string} file */
function program(file) {
  return { name: path.basename(file), text: fs.readFileSync(new URL(file, import.meta.url), "utf8") };
}

/** @type {Example[]} */
export const EXAMPLES = [
  { title: "Recursion in micro-C", work: { ...program("../../../examples/fac.c"), arguments: "5" } },
  { title: "Loops and an array", work: { ...program("../../../examples/primes.c"), arguments: "100" } },
  { title: "A division by zero", work: { ...program("../../../examples/average.c"), arguments: "0" } },
  { title: "Words that were never set", work: { ...program("../../../examples/sum.c"), arguments: "3" } },
  { title: "A search tree in C", work: program("../../../examples/words.c") },
  {
    title: "Input and arguments in C",
    work: { ...program("examples/count.c"), arguments: 'one "and two"', input: "to be\nor not to be\n" },
  },
  { title: "Stack code", work: { ...program("examples/down.txt"), arguments: "5" } },
  {
    title: "A compiler with a mistake",
    work: {
      ...program("../../../examples/homework/greater.c"),
      arguments: "3",
      code: program("../../../examples/homework/greater.out").text,
    },
  },
];
