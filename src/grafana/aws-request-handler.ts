import { GrafsyncError } from '../model/errors.js';
import type { AwsRequestHandler, HttpConnection, OpenHttp } from '../model/http.js';
import { remembered } from '../model/memo.js';

/** The SDK's own handler knows no proxy variables and waits for ever. */
export function createAwsRequestHandler(open: OpenHttp): AwsRequestHandler {
  const connections = new Map<string, Promise<HttpConnection>>();
  return {
    async handle({ protocol, hostname, port, method, path, query = {}, headers, body }) {
      const url = `${protocol}//${hostname}${port ? `:${port}` : ''}`;
      const search = Object.entries(query)
        .flatMap(([name, values]) =>
          [values ?? ''].flat().map((value) => [name, value].map(encodeURIComponent).join('=')),
        )
        .join('&');
      try {
        const connection = await remembered(connections, url, () => open({ url }));
        const reply = await connection.send({
          method,
          path: search ? `${path}?${search}` : path,
          headers,
          body: typeof body === 'object' ? new TextDecoder().decode(body) : body,
        });
        return { response: { statusCode: reply.status, headers: reply.headers, body: Buffer.from(reply.body) } };
      } catch (cause) {
        // The SDK decides by an error's name whether to try again.
        const mayPass = cause instanceof GrafsyncError && cause.code !== 'tls' && cause.code !== 'proxy';
        throw Object.assign(new Error('The request failed.', { cause }), mayPass ? { name: 'TimeoutError' } : {});
      }
    },
  };
}
