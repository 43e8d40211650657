import { expect, test } from "vitest";
import { Deliveries } from "../../src/actor/deliveries.js";

const delivery = (token: number, after = 0) => ({
  token,
  after,
  jobs: [{ id: `${token}`, token: `${token}`, ticket: 0, fields: {} }],
});

/** It has taken delivery 1, and begun its next exchange. */
const inExchange = async () => {
  const taken: number[] = [];
  const deliveries = new Deliveries(([job]) => taken.push(Number(job!.id)));
  expect(deliveries.beginExchange()).toBeUndefined();
  await deliveries.endExchange(delivery(1));
  expect(deliveries.beginExchange()).toBe(1);
  return { deliveries, taken };
};

test("a handover that overtakes the reply before it waits its turn", async () => {
  const { deliveries, taken } = await inExchange();
  deliveries.hear(delivery(3, 2));
  expect(await deliveries.endExchange(delivery(2))).toBe(true);
  expect(taken).toEqual([1, 2, 3]);
});

test("a reply that overtakes the handover before it waits its turn", async () => {
  const { deliveries, taken } = await inExchange();
  const ending = deliveries.endExchange(delivery(3, 2));
  deliveries.hear(delivery(2, 1));
  expect(await ending).toBe(true);
  expect(taken).toEqual([1, 2, 3]);
});

test("after a lost handover everything goes back, and it is ignored if it does come", async () => {
  const { deliveries, taken } = await inExchange();
  expect(await deliveries.endExchange(delivery(3, 2))).toBe(false);
  expect(deliveries.beginExchange()).toBeUndefined();
  deliveries.hear(delivery(2, 1));
  expect(await deliveries.endExchange(delivery(4))).toBe(true);
  expect(taken).toEqual([1, 4]);
});

test("nothing overtakes a job that is given back", async () => {
  const { deliveries, taken } = await inExchange();
  deliveries.decline();
  deliveries.hear(delivery(2, 1));
  expect(await deliveries.endExchange(delivery(3, 2))).toBe(false);
  expect(deliveries.hear(delivery(4, 3))).toBe(false);
  expect(deliveries.beginExchange()).toBeUndefined();
  expect(taken).toEqual([1]);
});
