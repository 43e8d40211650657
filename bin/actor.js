#!/usr/bin/env node
import { main } from "../dist/bin/actor.js";

await main(process.argv.slice(2));
