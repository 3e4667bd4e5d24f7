/** Parsed JSON of whatever shape: the tests are what checks it. */
export type Body = ReturnType<typeof JSON.parse>;

export interface Answer {
  status: number;
  /** Parsed JSON, or else the text. */
  body: Body;
}

export type Send = (method: string, path: string, body?: unknown, headers?: Record<string, string>) => Promise<Answer>;

/** Plain HTTP, on purpose without grafsync's client. `auth` is a token or `user:password`. */
export function connect(url: string, auth: string): Send {
  const authorization = auth.includes(':') ? `Basic ${Buffer.from(auth).toString('base64')}` : `Bearer ${auth}`;
  return async (method, path, body, headers) => {
    const response = await fetch(url.replace(/\/$/, '') + path, {
      method,
      redirect: 'manual',
      headers: { authorization, 'content-type': 'application/json', ...headers },
      ...(body !== undefined && { body: JSON.stringify(body) }),
    });
    const text = await response.text();
    const isJson = text !== '' && response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: isJson ? JSON.parse(text) : text };
  };
}
