#!/usr/bin/env node
const { load } = require("./load.js");

load("actor").main(process.argv.slice(2));
