// Starts the page that `mcjit view` writes.

import { breakpointsInLink } from "./controls.js";
import { loadData } from "./data.js";
import { setUpTheme } from "./theme.js";
import { Viewer } from "./viewer.js";

setUpTheme();
new Viewer(loadData(), breakpointsInLink());
