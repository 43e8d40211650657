import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { launchForTest } from "../support/launch.js";
import { freePort } from "../support/ports.js";
import { startRedis } from "../support/redis.js";
import { tempFolder } from "../support/temp.js";

test("a Redis URL's relative PEM files reach the actors, which run in the config's folder", async () => {
  const port = await freePort();
  const url = (ca: string) => `rediss://127.0.0.1:${port}?ca=${ca}`;
  const config = [
    { name: "by-flag", port: 0 },
    { name: "by-config", port: 0, redis_url: url("../site/ca.pem") },
  ];
  const folder = tempFolder({ "deep/site/circles.json": config });
  const [cert, key] = [join(folder, "deep/site/ca.pem"), join(folder, "key.pem")];
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  await execa("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject, "-keyout", key, "-out", cert]);
  const files = ["--tls-cert-file", cert, "--tls-key-file", key];
  onTestFinished((await startRedis(["--tls-port", `${port}`, ...files, "--tls-auth-clients", "no"])).stop);

  const { ready } = await launchForTest({ folder, args: ["deep/site", "--redis-url", url("deep/site/ca.pem")] });
  expect(ready.circles).toMatchObject([{ state: "running" }, { state: "running" }]);
});
