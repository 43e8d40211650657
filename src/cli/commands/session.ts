import { printableLine } from "../../base/printable.js";
import { defineCommand } from "../command.js";
import { print } from "../output.js";
import { target } from "../target.js";

export const session = defineCommand({
  command: "session <circle>",
  describe: "Sign in and print a bearer key for HTTP calls",
  builder: (yargs) => target(yargs).example("SESSION_KEY=$($0 session OurWorld)", ""),
  handler: async (argv) => {
    const { withCircle } = await import("../connect.js");
    const { session_key } = await withCircle(argv, (client) => client.call<{ session_key: string }>("open_session"));
    print(printableLine(session_key));
  },
});
