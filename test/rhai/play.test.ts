import { expect, test } from "vitest";
import { ownerOf } from "../e2e/support.js";
import { launchForTest } from "../support/launch.js";

test("a runaway script sent through play fails only its own job", async () => {
  const launcher = await launchForTest({ config: [{ name: "main", port: 0, timeout: 50, limits: { memory_mb: 32 } }] });
  const client = await ownerOf(launcher);
  const runaways = [
    { script: "loop {}", timeout: 0.1, kind: "Timeout" },
    { script: "fn f() { f() } f()", kind: "ErrorStackOverflow" },
    { script: 'let s = "x"; loop { s += s; }', kind: "ErrorDataTooLarge" },
    { script: "let a = []; loop { a.push([a.len]); }", kind: "OutOfMemory" },
  ];
  for (const { script, timeout, kind } of runaways) {
    const [failed, next] = await Promise.all([
      client.play(script, { timeout }).catch((error) => error),
      client.play("40 + 2"),
    ]);
    expect(failed).toMatchObject({ code: -32000, data: { kind } });
    expect(next.output).toBe("42");
  }
  expect((await launcher.circle()).pids).toEqual(launcher.ready.circles[0]!.pids);
});
