import { expect, test } from "vitest";
import { hasRedisSecret, parseRedisUrl, redactRedisUrl } from "../../src/config/redis-url.js";

test.each([
  ["redis://db.test", { kind: "tcp", host: "db.test", port: 6379, db: 0, tls: undefined }],
  ["redis://127.0.0.1/", { host: "127.0.0.1", db: 0 }],
  ["redis://me:p%40:ss@[::1]:7000/3", { host: "::1", port: 7000, db: 3, username: "me", password: "p@:ss" }],
  ["redis://db.test:7000?password=se@cret", { host: "db.test", port: 7000, username: undefined, password: "se@cret" }],
  ["redis://:se?c@ret@db.test", { host: "db.test", password: "se?c@ret" }],
  ["rediss://db.test?ca=/etc/ca.pem", { tls: { ca: "/etc/ca.pem" } }],
  ["unix:///run/my%20redis.sock?db=2", { kind: "unix", path: "/run/my redis.sock", db: 2 }],
  [
    "redis+sentinel://:pw@a.test,b.test:5000/main/1?sentinel_password=s",
    {
      sentinels: [
        { host: "a.test", port: 26379 },
        { host: "b.test", port: 5000 },
      ],
      master: "main",
      db: 1,
      password: "pw",
      sentinelPassword: "s",
    },
  ],
])("reads %s", (url, expected) => {
  expect(parseRedisUrl(url)).toMatchObject(expected);
});

test.each([
  ["http://db.test", "must begin with"],
  ["redis+cluster://a.test,b.test", "Cluster is not supported"],
  ["redis://db.test:99999", "port from 1 to 65535"],
  ["redis://db.test/one", "must be a number"],
  ["redis://db.test?ca=x", "db, password"],
  ["redis://:100%@db.test", "%25"],
  ["redis+sentinel://a.test", "master's name"],
  ["unix://", "socket's path"],
])("refuses %s", (url, message) => {
  expect(() => parseRedisUrl(url)).toThrow(message);
});

test.each([
  ["redis://me:se@cret@db.test/0", "redis://me:***@db.test/0"],
  ["redis://:se/cret@db.test", "redis://:***@db.test"],
  ["unix:///r.sock?password=secret&db=1", "unix:///r.sock?password=***&db=1"],
  ["redis://db.test:6379/0?password=se@cret", "redis://db.test:6379/0?password=***"],
  ["redis+sentinel://:a@a.test/m?sentinel_password=se@cret", "redis+sentinel://:***@a.test/m?sentinel_password=***"],
  ["redis://db.test:6379/0", "redis://db.test:6379/0"],
])("shows %s as %s", (url, shown) => {
  expect(redactRedisUrl(url)).toBe(shown);
  expect(hasRedisSecret(url)).toBe(url !== shown);
});
