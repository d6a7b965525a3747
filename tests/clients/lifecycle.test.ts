// A contract from its proposal to its payment, through the client that codegen.ts generates from the schema.

import assert from "node:assert/strict";
import { test } from "node:test";

import { graphql } from "./generated/gql.js";
import type { TypedDocumentString } from "./generated/graphql.js";
import { Pacta } from "./pacta.js";

const DEFINITION = `
pacta: 1
currency: EUR
parties: [customer, painter]
by: painter
for: customer
activities: [{id: paint, price: 1800.00, evidence: {coats: integer}, accept: "evidence.coats >= 2", payments: [{at: weak_commit}]}]
`;

graphql(`
  fragment Outcome on CommandPayload {
    contract { id version status activity(id: "paint") { status paid { amount } balance { amount } } }
    userErrors { code message }
  }
`);
const CREATE = graphql(`mutation Create($input: CreateContractInput!) { createContract(input: $input) { ...Outcome } }`);
const SIGN = graphql(`mutation Sign($input: SignContractInput!) { signContract(input: $input) { ...Outcome } }`);
const REPORT = graphql(`mutation Report($input: ReportActivityInput!) { reportActivity(input: $input) { ...Outcome } }`);
const COMMIT = graphql(`mutation Commit($input: WeakCommitInput!) { weakCommit(input: $input) { ...Outcome } }`);
const PAY = graphql(`mutation Pay($input: RecordPaymentInput!) { recordPayment(input: $input) { ...Outcome } }`);

function client(url: string, token: string) {
  return async <Result, Input>(query: TypedDocumentString<Result, { input: Input }>, input: NoInfer<Input>): Promise<Result> => {
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query, variables: { input } }) });
    const { data, errors } = (await response.json()) as { data: Result; errors?: unknown };
    assert.equal(errors, undefined);
    return data;
  };
}

void test("a generated client takes a contract from proposal to payment", { timeout: 60_000 }, async (context) => {
  const pacta = new Pacta();
  context.after(() => pacta.remove());
  await pacta.start();
  const painter = client(pacta.url, pacta.painter);
  const customer = client(pacta.url, pacta.token("customer"));

  const { createContract } = await painter(CREATE, { definition: DEFINITION });
  assert.deepEqual(createContract.userErrors, []);
  const contract = createContract.contract?.id ?? assert.fail("no contract");
  await painter(SIGN, { contract });
  const { signContract } = await customer(SIGN, { contract });
  assert.equal(signContract.contract?.status, "ACTIVE");

  const paint = { contract, activity: "paint" };
  const { reportActivity } = await painter(REPORT, { ...paint, evidence: { coats: 2 } });
  assert.equal(reportActivity.contract?.activity?.status, "SUCCEEDED");

  const refused = await painter(COMMIT, paint);
  assert.equal(refused.weakCommit.userErrors[0]?.code, "FORBIDDEN");
  const { weakCommit } = await customer(COMMIT, { ...paint, expectedVersion: reportActivity.contract.version });
  const amount = weakCommit.contract?.activity?.balance?.amount;
  assert.equal(amount, "1800.00");

  // @ts-expect-error An amount is a string, to the compiler as to the server.
  await assert.rejects(customer(PAY, { ...paint, amount: 1800 }));
  const payment = { ...paint, amount, idempotencyKey: "invoice-1" };
  const paid = await customer(PAY, payment);
  assert.deepEqual(paid.recordPayment.contract?.activity, { status: "SUCCEEDED", paid: { amount }, balance: { amount: "0.00" } });
  assert.deepEqual(await customer(PAY, payment), paid);
});
