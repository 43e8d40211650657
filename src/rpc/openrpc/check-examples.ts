import type { ApiDocument, Field, NamedValue } from "./types.js";
import { ApiValidator } from "./validator.js";

/** A warning for each value in a document's examples that its own schemas would refuse. */
export const checkExamples = (document: ApiDocument): string[] => {
  const validator = new ApiValidator(document);
  const check = (field: Field | undefined, given: NamedValue | undefined): string | undefined =>
    field && given && validator.problemWith(structuredClone(given.value), field.schema, field.name);

  return document.methods.flatMap(({ name, params, result, examples }) =>
    examples.flatMap((example) =>
      [
        ...params.map((param) =>
          check(
            param,
            example.params.find((given) => given.name === param.name),
          ),
        ),
        check(result, example.result),
      ]
        .filter((problem) => problem !== undefined)
        .map((problem) => `${name}: the example ${JSON.stringify(example.name)} does not fit. ${problem}`),
    ),
  );
};
