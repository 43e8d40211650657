// Stands in for the web service that the pipeline fetches from. Usage: node serve-data.mjs [port]

import { createServer } from "node:http";

const DATA = { sensor: "greenhouse", readings: [18, 21, 25, 22] };

const server = createServer((_request, response) => {
  response.setHeader("Content-Type", "application/json").end(JSON.stringify(DATA));
});
server.listen(Number(process.argv[2] ?? 8099), "127.0.0.1", () => {
  process.stdout.write(`Serving http://127.0.0.1:${server.address().port}/data\n`);
});
