import type { AwsRequestHandler } from '../model/aws.js';
import type { Environment } from '../model/declared.js';
import type { HttpConnection, OpenHttp } from '../model/http.js';
import { remembered } from '../model/memo.js';
import { hasCode } from './failures.js';

/** The SDK's own handler knows no proxy variables and no AWS_CA_BUNDLE, and waits for ever. */
export function createAwsRequestHandler(open: OpenHttp, env: Environment): AwsRequestHandler {
  const connections = new Map<string, Promise<HttpConnection>>();
  const tls = { caPaths: env.AWS_CA_BUNDLE ? [env.AWS_CA_BUNDLE] : [], caSetting: 'AWS_CA_BUNDLE' };
  return {
    async handle({ protocol, hostname, port, method, path, query = {}, headers, body }) {
      const url = `${protocol}//${hostname}${port ? `:${port}` : ''}`;
      const search = Object.entries(query)
        .flatMap(([name, values]) =>
          [values ?? ''].flat().map((value) => [name, value].map(encodeURIComponent).join('=')),
        )
        .join('&');
      try {
        const connection = await remembered(connections, url, () => open({ url, tls }));
        const reply = await connection.send({
          method,
          path: search ? `${path}?${search}` : path,
          headers,
          body: typeof body === 'object' ? new TextDecoder().decode(body) : body,
        });
        return { response: { statusCode: reply.status, headers: reply.headers, body: Buffer.from(reply.body) } };
      } catch (cause) {
        // The SDK decides by an error's name whether to try again.
        const mayPass = hasCode(cause, 'unreachable', 'connection-broken', 'timeout');
        throw Object.assign(new Error('The request failed.', { cause }), mayPass ? { name: 'TimeoutError' } : {});
      }
    },
  };
}
