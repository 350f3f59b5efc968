// Starts the playground.

import { byId } from "../page/dom.js";
import { setUpTheme } from "../page/theme.js";
import { loadContents } from "./contents.js";
import { notify } from "./notice.js";
import { unpack } from "./packing.js";
import { Playground } from "./playground.js";
import { Workers } from "./runner.js";
import { setUpSplitters } from "./splitters.js";

// The document is that of `mcjit view`, and `parts.html` says where the playground's parts go in it.
for (const { dataset, content } of document.querySelectorAll("template")) {
  if (dataset.before) byId(dataset.before).before(content);
  if (dataset.inside) byId(dataset.inside).append(content);
}
document.body.classList.add("playground", "editing");
byId("title").textContent = "mcjit";
setUpTheme();
setUpSplitters();

try {
  const { module, worker, examples } = loadContents();
  const compiled = await WebAssembly.compile(await (await unpack(module, Infinity)).arrayBuffer());
  await new Playground(new Workers(compiled, worker), examples).followLink();
} catch (error) {
  notify(`The playground cannot start. It needs a recent browser that allows WebAssembly and workers. ${error}`);
}
