// Finds the playground that `scripts/playground` has built.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const FOLDER = process.env.PLAYGROUND ?? fileURLToPath(new URL("../../../target/playground", import.meta.url));

export const PAGE = path.resolve(FOLDER, "index.html");
assert.ok(fs.existsSync(PAGE), "run scripts/playground first, or set PLAYGROUND to the folder that it wrote");
