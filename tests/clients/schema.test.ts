// Whatever worked against the released schema must work against the current one.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges } from "graphql";

function read(name: string): string {
  return readFileSync(new URL(`../../schema/${name}.graphql`, import.meta.url), "utf8");
}

function breakages(released: string, current: string): string[] {
  const schemas = [buildSchema(released), buildSchema(current)] as const;
  // Another default leaves a request valid, but changes its answer.
  const defaults = findDangerousChanges(...schemas).filter(({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE);
  return [...findBreakingChanges(...schemas), ...defaults].map(({ description }) => description);
}

const RELEASED = read("released");

void test("the schema keeps all that was released", () => {
  assert.deepEqual(breakages(RELEASED, read("schema")), []);
});

const EDITS: [name: string, from: string, to: string, found?: RegExp][] = [
  ["a removed field", "stPredicate: String", "other: String", /Activity\.stPredicate was removed/],
  ["a removed enum value", "\tPAYMENT_MADE\n", "\tOTHER\n", /PAYMENT_MADE was removed/],
  ["a result that may now be null", "userErrors: [UserError!]!", "userErrors: [UserError!]", /userErrors changed type/],
  ["an input that is now required", "idempotencyKey: String", "idempotencyKey: String!", /idempotencyKey changed type/],
  ["another default", "= V09", "= V03", /changed defaultValue/],
  ["a new field", "type Money {", "type Money { other: String"],
  ["a new error code", "enum ErrorCode {", "enum ErrorCode { OTHER"],
];

for (const [name, from, to, found] of EDITS) {
  void test(`${name} is ${found ? "caught" : "allowed"}`, () => {
    const edited = RELEASED.replace(from, to);
    assert.notEqual(edited, RELEASED);
    assert.match(breakages(RELEASED, edited).join("\n"), found ?? /^$/);
  });
}
