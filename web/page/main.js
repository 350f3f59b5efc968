// Starts the page that `mcjit view` writes.

import { loadData } from "./data.js";
import { setUpTheme } from "./theme.js";
import { Viewer } from "./viewer.js";

setUpTheme();
new Viewer(loadData());
