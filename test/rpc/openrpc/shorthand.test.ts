import { expect, test } from "vitest";
import { apiFromValue } from "../../../src/rpc/openrpc/read-document.js";
import { toShorthand } from "../../../src/rpc/openrpc/shorthand.js";
import { documentWith, ref } from "./documents.js";

const [int, str, bool] = ["integer", "string", "boolean"].map((type) => ({ type }));
const object = (properties: object, required?: string[]) => ({ type: "object", properties, required });
const shorthand = (methods: object[], schemas?: object) =>
  toShorthand(apiFromValue(documentWith(methods, schemas), "test").document);

test("methods, then schemas, with small objects inline and nested ones named", () => {
  const methods = [
    {
      name: "book_find",
      description: "Look for books",
      params: [{ name: "query", required: true, schema: object({ isbn: str, year: int }) }],
      result: { name: "books", schema: { oneOf: [ref("Book"), { type: "array", items: ref("Book") }] } },
    },
    {
      name: "book_lend",
      params: [
        { name: "ids", required: true, schema: { type: "array", items: int } },
        {
          name: "loan",
          schema: object({ to: str, days: int, renew: bool, post_address: object({ city: str }) }, ["to"]),
        },
      ],
      result: { name: "receipt", schema: object({ id: int, due: str }) },
    },
  ];
  const Book = { allOf: [ref("Item"), object({ title: { ...str, description: "As on\nthe cover" } }, ["title"])] };
  const schemas = {
    Item: object({ id: int }, ["id"]),
    Book,
    State: { enum: ["in", "out"], description: "Where it is" },
  };
  expect(shorthand(methods, schemas)).toBe(`# Methods

## book_find
Look for books

**Params**
- query (object, required)
  - isbn: str
  - year: int

**Result**
- books: Book | [Book]

## book_lend

**Params**
- ids: [int] (required)
- loan (object)
  \`\`\`yaml
  to: str
  days: int
  renew: bool
  post_address: PostAddress
  \`\`\`
  *Required: to*

**Result**
- receipt: { id: int, due: str }

# Schemas

## Item

\`\`\`yaml
id: int
\`\`\`
*Required: id*

## Book

\`\`\`yaml
id: int
title: str # As on the cover
\`\`\`
*Required: id, title*

## State
Where it is

Type: "in" | "out"

## PostAddress

\`\`\`yaml
city: str
\`\`\`
`);
});

test("a document's text starts no section, tag or terminal code", () => {
  expect(shorthand([{ name: "a\n# b", description: "## c\n<script>\u001b[2J" }])).toContain(
    "## a # b\n\\## c &lt;script>\\u{1b}[2J\n",
  );
});
