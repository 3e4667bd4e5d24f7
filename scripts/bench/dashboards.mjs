import pLimit from 'p-limit';

const PANELS = 77;

/** A time series panel as Grafana saves it, with two queries and a link. */
function panel(index, datasource) {
  const query = (refId) => ({
    datasource,
    editorMode: 'code',
    expr: `sum by (pod) (rate(http_requests_total{namespace="$namespace", route="/v1/route-${index}"}[$__rate_interval]))`,
    legendFormat: '{{pod}}',
    range: true,
    refId,
  });
  const custom = {
    axisPlacement: 'auto',
    drawStyle: 'line',
    fillOpacity: 10,
    hideFrom: { legend: false, tooltip: false, viz: false },
    lineInterpolation: 'linear',
    lineWidth: 1,
    scaleDistribution: { type: 'linear' },
    showPoints: 'never',
    stacking: { group: 'A', mode: 'none' },
  };
  const steps = [
    { color: 'green', value: null },
    { color: 'red', value: 80 },
  ];
  return {
    id: index + 1,
    type: 'timeseries',
    title: `Requests to route ${index}`,
    datasource,
    gridPos: { h: 8, w: 12, x: (index % 2) * 12, y: index * 4 },
    fieldConfig: {
      defaults: { color: { mode: 'palette-classic' }, custom, thresholds: { mode: 'absolute', steps }, unit: 'reqps' },
      overrides: [],
    },
    links: [{ title: 'Runbook', url: `https://wiki.example/runbooks/route-${index}` }],
    options: { legend: { calcs: ['max'], displayMode: 'table', placement: 'bottom' }, tooltip: { mode: 'multi' } },
    targets: [query('A'), query('B')],
  };
}

/** 100 KB. Half of its panels name a source, and the others have theirs from a variable. */
function dashboard(index, sourceCount) {
  const named = { type: 'prometheus', uid: `source-${(index * 2) % sourceCount}` };
  const chosen = { type: 'prometheus', uid: '${metrics}' };
  const list = [
    { type: 'datasource', name: 'metrics', query: 'prometheus', regex: '', current: { value: named.uid } },
    { type: 'query', name: 'namespace', datasource: chosen, query: 'label_values(namespace)' },
  ];
  return {
    uid: `dashboard-${index}`,
    title: `Dashboard ${index}`,
    schemaVersion: 39,
    templating: { list },
    panels: Array.from({ length: PANELS }, (_, place) => panel(place, place % 2 === 0 ? named : chosen)),
  };
}

/** Gives their mean size in bytes. */
export async function saveDashboards({ url, auth, orgId }, count, sourceCount) {
  const headers = { authorization: auth, 'content-type': 'application/json', 'x-grafana-org-id': String(orgId) };
  const sizes = await pLimit(16).map(Array.from({ length: count }), async (_, index) => {
    const body = JSON.stringify({ dashboard: dashboard(index, sourceCount) });
    const response = await fetch(`${url}/api/dashboards/db`, { method: 'POST', headers, body });
    const reply = await response.text();
    if (!response.ok) throw new Error(reply);
    return body.length;
  });
  return sizes.reduce((sum, size) => sum + size) / count;
}
