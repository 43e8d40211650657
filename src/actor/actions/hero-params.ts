import { messageOf } from "../../base/errors.js";
import { didYouMean } from "../../base/suggest.js";
import { HeroScriptError } from "../../heroscript/cursor.js";
import type { Argument } from "../../heroscript/parse.js";
import { fromText } from "../../rpc/openrpc/from-text.js";
import { flatten, propertiesOf, typesOf } from "../../rpc/openrpc/schemas.js";
import type { ApiMethod, Field, Schemas } from "../../rpc/openrpc/types.js";

/** Where an argument can go: a param, or a property of the method's first param when that is an object. */
interface Slot extends Field {
  within?: string;
}

/** A HeroScript action's arguments as its method's params, converted by their schemas. */
export const paramsFromArguments = (args: Argument[], method: ApiMethod, schemas: Schemas): Record<string, unknown> => {
  const slots = slotsOf(method, schemas);
  const values = new Map<Slot, unknown>();
  const assign = (slot: Slot, argument: Argument, text = argument.text): void => {
    if (values.has(slot)) throw new HeroScriptError(`"${slot.name}" is given twice.`, argument);
    try {
      values.set(slot, fromText({ ...argument, text }, slot.schema, schemas));
    } catch (error) {
      throw new HeroScriptError(`${slot.name}: ${messageOf(error)}`, argument);
    }
  };
  const isFlag = (slot: Slot): boolean => typesOf(flatten(slot.schema, schemas)).includes("boolean");

  const positional: Argument[] = [];
  for (const argument of args) {
    const { key, text, quoted } = argument;
    const slot = key === undefined && quoted ? undefined : findByName(slots, key ?? text);
    if (key !== undefined) assign(slot ?? unknownKey(key, argument, slots), argument);
    else if (slot && isFlag(slot)) assign(slot, argument, "true");
    else positional.push(argument);
  }
  for (const argument of positional) {
    const begun = [...values.keys()].find((slot) => slot.within)?.within;
    const slot = slots.find((free) => !free.within && free.name !== begun && !values.has(free));
    if (!slot) throw new HeroScriptError("No param is left for this value. Put text with spaces in quotes.", argument);
    assign(slot, argument);
  }
  return assemble(values);
};

/** HeroScript's names ignore letter case, and do not tell `-` from `_`. An exact match comes first. */
export const findByName = <Item extends { name: string }>(items: readonly Item[], name: string): Item | undefined =>
  items.find((item) => item.name === name) ?? items.find((item) => loose(item.name) === loose(name));

const loose = (name: string): string => name.toLowerCase().replace(/[_-]/g, "");

const slotsOf = ({ params }: ApiMethod, schemas: Schemas): Slot[] => {
  const [first] = params;
  const properties = first ? propertiesOf(first.schema, schemas) : [];
  return [...params, ...properties.map((property) => ({ ...property, within: first?.name }))];
};

const unknownKey = (key: string, argument: Argument, slots: Slot[]): never => {
  const names = slots.map((slot) => slot.name);
  throw new HeroScriptError(`There is no param ${JSON.stringify(key)}.${didYouMean(key, names)}`, argument);
};

const assemble = (values: Map<Slot, unknown>): Record<string, unknown> => {
  const entriesIn = (within?: string): [string, unknown][] =>
    [...values].filter(([slot]) => slot.within === within).map(([slot, value]) => [slot.name, value]);
  const params = Object.fromEntries(entriesIn());
  const object = [...values.keys()].find((slot) => slot.within)?.within;
  if (object === undefined) return params;
  if (Object.hasOwn(params, object)) throw new Error(`Give "${object}" whole or by its properties, not both.`);
  return { ...params, [object]: Object.fromEntries(entriesIn(object)) };
};
