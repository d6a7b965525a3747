// The usual client libraries, against the real binary.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { test, type TestContext } from "node:test";

import { auditServer } from "graphql-http";
import { createClient } from "graphql-ws";
import { Webhook } from "standardwebhooks";
import WebSocket from "ws";

import { type Event, Pacta } from "./pacta.js";

function check(name: string, body: (pacta: Pacta, context: TestContext) => Promise<void>): void {
  void test(name, { timeout: 60_000 }, async (context) => {
    const pacta = new Pacta();
    context.after(() => pacta.remove());
    await pacta.start();
    await body(pacta, context);
  });
}

check("the audit of graphql-http finds no error and no warning", async (pacta, context) => {
  const fetchFn = (url: string, init?: RequestInit): Promise<Response> => {
    const headers = new Headers(init?.headers);
    headers.set("authorization", `Bearer ${pacta.painter}`);
    return fetch(url, { ...init, headers });
  };
  const results = await auditServer({ url: pacta.url, fetchFn });
  const passed = results.filter(({ status }) => status === "ok");
  context.diagnostic(`${String(passed.length)} of ${String(results.length)} audits pass`);
  const faults = results.filter(({ status }) => status === "error" || status === "warn");
  assert.deepEqual(faults.map(({ name }) => name), []);
  assert.notEqual(passed.length, 0);
});

check("graphql-ws receives events, and resumes after a restart", async (pacta, context) => {
  const contract = await pacta.createContract();
  const url = pacta.url.replace("http", "ws");
  const connectionParams = { token: pacta.painter };
  const client = createClient({ url, connectionParams, webSocketImpl: WebSocket, shouldRetry: () => true });
  context.after(() => client.dispose());
  // The client sends this same object again when it reconnects.
  const variables = { contract, after: 0 };
  const query = "subscription($contract: ID!, $after: Int) { contractEvents(contract: $contract, after: $after) { version kind } }";
  const results = client.iterate<{ contractEvents: Event }>({ query, variables });
  const received: Event[] = [];
  const catchUp = async (): Promise<void> => {
    const expected = await pacta.events(contract);
    assert.ok(expected.length > received.length);
    while (received.length < expected.length) {
      const result = await results.next();
      const event = (result.done ? undefined : result.value.data?.contractEvents) ?? assert.fail(`no event came: ${JSON.stringify(result)}`);
      received.push(event);
      variables.after = event.version;
    }
    assert.deepEqual(received, expected);
  };

  await catchUp();
  await pacta.report(contract, "prime");
  await catchUp();
  await pacta.stop();
  await pacta.start();
  await pacta.report(contract, "paint");
  await catchUp();
  // The hooks stop the server first, which a client that is still open would report.
  await client.dispose();
});

check("standardwebhooks verifies a delivery, and its repeat after a failure", async (pacta, context) => {
  const endpoint = createServer().listen(0, "127.0.0.1");
  context.after(() => endpoint.close());
  await once(endpoint, "listening");
  const url = `http://127.0.0.1:${String((endpoint.address() as AddressInfo).port)}/`;
  const { secret } = await pacta.ask<{ secret: string }>(`mutation { createWebhook(input: {url: "${url}"}) { secret } }`);
  const verifier = new Webhook(secret);
  const receive = async (status: number): Promise<{ id: unknown; events: Event[] }> => {
    const [request, response] = (await once(endpoint, "request")) as [IncomingMessage, ServerResponse];
    const [body, headers] = [await text(request), request.headers as Record<string, string>];
    response.writeHead(status).end();
    assert.throws(() => verifier.verify(`${body} `, headers));
    const { data } = verifier.verify(body, headers) as { data: { events: Event[] } };
    return { id: headers["webhook-id"], events: data.events.map(({ version, kind }) => ({ version, kind })) };
  };

  const [first, contract] = await Promise.all([receive(503), pacta.createContract()]);
  assert.deepEqual(await receive(204), first);
  assert.deepEqual(first.events, await pacta.events(contract));
});
