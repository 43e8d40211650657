import stringWidth = require("string-width-4");

/**
 * The build gives this to yargs, wrap-ansi and cli-table3 as their `string-width`. They measure every word, and the
 * versions that they ask for take longer to load than Node takes to start. It is CommonJS for cli-table3.
 */
export = (text: string): number => (/^[ -~·…●─-╿]*$/.test(text) ? text.length : stringWidth(text));
