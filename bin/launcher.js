#!/usr/bin/env node
const { load } = require("./load.js");

load("launcher").main(process.argv.slice(2));
