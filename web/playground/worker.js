// The script of a worker. Its first message is the compiled module, and each later one is a request.

import { Machine } from "./machine.js";

/** @type {Machine | undefined} */
let machine;

addEventListener("message", ({ data }) => {
  if (machine) machine.serve(data);
  else machine = new Machine(data, (event) => postMessage(event));
});
