import { once } from "node:events";
import { createInterface } from "node:readline";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { generateKeyPair } from "../../src/identity/keys.js";
import { LAUNCHER, runLauncher } from "../support/cli.js";
import { startLauncher } from "../support/launch.js";
import { metaSchemaErrors } from "../support/openrpc.js";
import { freePort } from "../support/ports.js";
import { startRedis } from "../support/redis.js";
import { makeFolder, removeFolder } from "../support/temp.js";
import { asOwner, PROBE, probeOf, statuses, step, workflowsAt } from "./support.js";

const [own, alice, bob] = [generateKeyPair(), generateKeyPair(), generateKeyPair()];
const main = (site: string) => ({ name: "main", port: 0, modules: ["probe.mjs"], env: { site } });
const signed = { actors: 0, require_signatures: { threshold: 1, signers: [own.publicKey] } };
const [redis, east, west] = await Promise.all([
  startRedis(),
  startLauncher({ config: [main("east")], files: PROBE }),
  startLauncher({
    config: [
      main("west"),
      { name: "club", port: 0, members: [own.publicKey, alice.publicKey] },
      { name: "vault", port: 0, ...signed },
    ],
    files: PROBE,
  }),
]);
const folder = makeFolder({ "own.key": own.secretKey });
const supervisors = [...east.ready.circles, ...west.ready.circles].map(({ url }) => url.replace("ws:", "http:"));
const flags = ["--port", `${await freePort()}`, "--redis-url", redis.url, "--key-file", "own.key", "--failover", "0.2"];

const startCoordinator = async () => {
  const args = [LAUNCHER, "coordinator", "--json", ...flags, ...supervisors.flatMap((url) => ["--supervisor", url])];
  const child = execa(process.execPath, args, { cwd: folder, reject: false });
  const [line] = await once(createInterface({ input: child.stdout }), "line");
  const { url } = JSON.parse(line);
  return { child, url, ...(await workflowsAt(url, alice.secretKey)) };
};
let coordinator = await startCoordinator();

afterAll(async () => {
  coordinator.child.kill();
  await Promise.all([coordinator.child, east.stop(), west.stop()]);
  await redis.stop();
  removeFolder(folder);
});

const sites = (length: number, first = "") =>
  Array.from({ length }, (_, at) => step(`s${at}`, `${at ? "" : first} env.site`, at ? [`s${at - 1}`] : []));
const sitesOf = async (id: string) => Object.values((await coordinator.ended(id)).steps).map(({ output }) => output);

test("it has its own key and OpenRPC document, and runs no scripts itself", async () => {
  const { client } = coordinator;
  expect((await client.whoami()).circle).toBe(own.publicKey);
  const document = await client.call<{ methods: { name: string }[] }>("rpc.discover");
  expect(metaSchemaErrors(document)).toEqual([]);
  expect(document.methods.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["submit_workflow", "resume_workflow"]),
  );
  await expect(client.play("1")).rejects.toMatchObject({ code: -32601 });
  expect(await (await fetch(coordinator.url.replace("ws:", "http:"))).text()).toContain("coordinator runs workflows");
});

test("values stay exact between supervisors, and a failure keeps its kind", async () => {
  const { steps } = await coordinator.run({
    steps: [
      step("a", "[9223372036854775807, 3.0]"),
      step("b", "[input.a[0] - 1, input.a[1] / 2]", ["a"], { runner: "club" }),
      step("c", "1 / 0"),
    ],
  });
  expect(steps).toMatchObject({ b: { value_json: "[9223372036854775806,1.5]" }, c: { error_kind: "ErrorArithmetic" } });
});

test("it is no way around members or require_signatures, though it is a member itself", async () => {
  const asBob = await workflowsAt(coordinator.url, bob.secretKey);
  const inCircle = (runner: string) => ({ steps: [step("a", "1", [], { runner })] });
  await expect(asBob.submit(inCircle("club"))).rejects.toThrow(`does not have the submitter, ${bob.publicKey}`);
  await expect(coordinator.submit(inCircle("vault"))).rejects.toThrow("runs only signed jobs");
  await expect(coordinator.submit(inCircle("clbu"))).rejects.toThrow(
    'There is no circle named "clbu". Did you mean "club"?',
  );
  expect(await asBob.client.call("list_workflows")).toEqual({ workflows: [] });
});

test("a workflow goes to the least loaded supervisor, and stays there", async () => {
  const busy = await coordinator.submit({ steps: sites(3, 'trace("busy"); wait_for("idle");') });
  const probes = { east: probeOf(east.folder), west: probeOf(west.folder) };
  await expect.poll(() => [...probes.east.traced("busy"), ...probes.west.traced("busy")]).toHaveLength(1);
  const [taken, free] =
    probes.east.traced("busy").length > 0 ? (["east", "west"] as const) : (["west", "east"] as const);
  expect(await sitesOf(await coordinator.submit({ steps: sites(3) }))).toEqual([free, free, free]);
  probes[taken].open("idle");
  expect(await sitesOf(busy)).toEqual([taken, taken, taken]);
});

test("killed in mid-run, it collects the step that went on without it", async () => {
  const { traced, open } = probeOf(west.folder);
  const { public_key: runner } = await west.circle();
  const steps = sites(2, 'trace("survivor"); wait_for("killed");').map((each) => ({ ...each, runner }));
  const id = await coordinator.submit({ steps });
  await expect.poll(() => traced("survivor")).toHaveLength(1);
  coordinator.child.kill("SIGKILL");
  await coordinator.child;
  open("killed");
  coordinator = await startCoordinator();
  expect(await sitesOf(id)).toEqual(["west", "west"]);
  expect(traced("survivor")).toHaveLength(1);
});

test("when a supervisor dies, its step and the rest move to another", async () => {
  // West is kept busy, so that the workflow begins in the east.
  const atWest = await asOwner(west);
  const held = [1, 2, 3].map(() => atWest.client.play('wait_for("moved")'));
  await expect.poll(() => atWest.client.call("get_runner")).toMatchObject({ load: 3 });
  const id = await coordinator.submit({
    steps: [step("first", "env.site"), ...sites(2, 'trace("mover"); wait_for("moved");')],
  });
  await expect.poll(() => probeOf(east.folder).traced("mover")).toHaveLength(1);
  await expect.poll(async () => statuses(await coordinator.status(id)).first).toBe("completed");
  east.child.kill("SIGKILL");
  probeOf(west.folder).open("moved");
  await Promise.all(held);
  expect(await sitesOf(id)).toEqual(["east", "west", "west"]);
});

test.each([
  [["--supervisor", "ws://127.0.0.1:1"], "--redis-url"],
  [[...flags, "--supervisor", "main"], "--supervisor takes a circle's URL"],
  [[...flags, "--supervisor", supervisors[1]!, "--host", "0.0.0.0"], "Say who may enter with --member"],
])("bad usage %# is refused", async (args, message) => {
  const { exitCode, stderr } = await runLauncher(["coordinator", ...args], { cwd: folder });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(message)]);
});
