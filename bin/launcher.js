#!/usr/bin/env node
import { main } from "../dist/bin/launcher.js";

await main(process.argv.slice(2));
