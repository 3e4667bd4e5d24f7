import { describe, expect, it } from 'vitest';
import { openBackend, openSandbox, source } from './helpers.js';
import { corpus, readRecordings, replaySources } from './replay.js';

const recordings = readRecordings('recordings');
const sessions = recordings.filter(({ kind }) => kind === 'true-recording');
const savedQueries = recordings.filter(({ kind }) => kind === 'saved-response');

describe('recordings of real Grafana servers', () => {
  it('are there to replay', ({ skip }) => {
    skip(!corpus, 'GRAFSYNC_CORPUS is not set');
    expect(sessions).not.toEqual([]);
    expect(savedQueries).not.toEqual([]);
  });

  it.for(sessions)('$file gets the same answers', async (recording) => {
    const { got, recorded } = await replaySources(
      recording,
      recording.grafanaVersion.startsWith('9.') ? '9.4' : '10.4',
    );
    expect(got).toEqual(recorded);
  });

  it.for(savedQueries)('$file is what the same series gives here', async ({ exchanges }) => {
    const saved = exchanges[0]?.responseBody.results.A.frames[0];
    const [timeField, valueField] = saved.schema.fields;
    const [times, numbers] = saved.data.values;
    const values = times.map((time: number, index: number) => [time / 1000, String(numbers[index])]);
    const result = [{ metric: valueField.labels, values }];
    const backend = await openBackend({ body: { status: 'success', data: { resultType: 'matrix', result } } });
    const { org, send } = await openSandbox();
    org.put(source('a', { url: backend.url }));

    const query = { datasource: { uid: 'a' }, legendFormat: saved.schema.name, intervalMs: timeField.config.interval };
    const { body } = await send('POST', '/api/ds/query', { from: 'now-5m', to: 'now', queries: [query] });
    expect(body.results.A.frames).toEqual([saved]);
  });
});
