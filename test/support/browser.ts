import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import axe from 'axe-core';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** Serves `html()` on loopback and opens it. Any other request is recorded and stopped before it leaves. */
export async function openPage(
  browser: Browser,
  html: () => string,
  options: BrowserContextOptions = {},
  headers = {},
) {
  const server = createServer((_, response) =>
    response.writeHead(200, { 'content-type': 'text/html', ...headers }).end(html()),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  onTestFinished(async () => {
    await context.close();
    server.close().closeAllConnections();
  });

  const page = await context.newPage();
  /** Requests, dialogs and console messages, among which Chromium reports each violation of the policy. */
  const incidents: string[] = [];
  await context.route('**/*', (route) => {
    if (route.request().url() === url) return route.continue();
    incidents.push(`request: ${route.request().url()}`);
    return route.abort();
  });
  page.on('console', (message) => incidents.push(`console: ${message.text()}`));
  page.on('dialog', (dialog) => {
    incidents.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  await page.goto(url);
  return { page, incidents };
}

/** What axe-core finds, by its default rules and that on the size of targets. */
export async function accessibilityFaults(page: Page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    `axe.run({ preload: false, resultTypes: ['violations'], rules: { 'target-size': { enabled: true } } })`,
  );
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}
