import { once } from "node:events";
import { appendFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withoutPasswords } from "../../src/config/redis-url.js";
import { LogBook } from "../../src/launcher/logs/log-book.js";
import { LogFile, readLogFiles } from "../../src/launcher/logs/log-file.js";
import { splitLines } from "../../src/launcher/logs/split-lines.js";
import { tempFolder } from "../support/temp.js";

test("lines come out whole wherever the chunks are cut", async () => {
  const lines = fc.array(fc.string({ unit: fc.constantFrom("a", " ", "é", "世", "😀") }));
  const property = fc.asyncProperty(lines, fc.integer({ min: 1, max: 7 }), async (written, size) => {
    const bytes = Buffer.from(written.map((line) => `${line}\r\n`).join(""));
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    const stream = Readable.from(chunks, { objectMode: false });
    const read: string[] = [];
    splitLines(stream, (line) => read.push(line));
    await once(stream, "end");
    expect(read).toEqual(written);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("each line of a message is a labelled record, without secrets or control characters", () => {
  const book = new LogBook("info");
  book.hide("hunter2");
  book.logger.child({ circle: "main" }).info({ err: { url: "redis://:hunter2@host" } }, "one hunter2 %s\n\u001b[2Jtwo");
  expect(book.read()).toMatchObject([
    { seq: 1, circle: "main", level: "info", msg: "one *** %s", err: { url: "redis://:***@host" } },
    { seq: 2, circle: "main", msg: "\\u{1b}[2Jtwo" },
  ]);
});

test("the ring is bounded by size as well as by lines", () => {
  const book = new LogBook("info");
  for (let line = 0; line < 400; line++) book.logger.info("x".repeat(16_000));
  expect(book.read().length).toBeLessThan(250);
  expect(book.read({ after: 390, limit: 3 }).map(({ seq }) => seq)).toEqual([398, 399, 400]);
});

test("files rotate, the oldest is dropped, and a torn line is skipped", () => {
  const path = join(tempFolder(), "logs", "launcher.log");
  const file = new LogFile(path, (error) => expect.unreachable(String(error)), 10);
  for (let seq = 1; seq <= 9; seq++) {
    file.write({ seq, time: "", level: "info", msg: "line" });
    file.flush();
  }
  appendFileSync(path, '{"seq":10,"ti');
  expect(readdirSync(join(path, ".."))).toHaveLength(5);
  expect(readLogFiles(path).map(({ seq }) => seq)).toEqual([8, 9]);
});

test("a log file that cannot be written is reported once", () => {
  const errors: unknown[] = [];
  const file = new LogFile(join(tempFolder({ logs: "a file" }), "logs", "launcher.log"), (error) => errors.push(error));
  for (const seq of [1, 2]) {
    file.write({ seq, time: "", level: "info", msg: "line" });
    file.flush();
  }
  expect(errors).toHaveLength(1);
});

test.each([
  ["redis://:secret@host:1/2", "redis://host:1/2"],
  ["rediss://user:p@ss:word@host", "rediss://user@host"],
  ["redis://db.test:7000?password=se@cret", "redis://db.test:7000"],
  ["unix:///run/redis.sock?password=secret&db=2", "unix:///run/redis.sock?db=2"],
  ["redis+sentinel://a,b/main?password=x&sentinel_password=y", "redis+sentinel://a,b/main"],
  ["redis://host:6380", "redis://host:6380"],
])("%s is %s in a process's arguments", (url, shown) => {
  expect(withoutPasswords(url)).toBe(shown);
});
