import type { Grafana } from '../grafana.js';
import type { JsonObject } from '../json.js';
import type { StoredDashboard } from '../state/rows.js';
import { fromAlpha, toAlpha } from './alpha.js';
import { ConversionError, isSchema2 } from './api-versions.js';
import { fromClassic } from './from-classic.js';
import { toClassic } from './to-classic.js';

export interface Converted {
  spec: JsonObject;
  /** Absent when the dashboard is stored in the version asked for. */
  conversion?: { failed: boolean; storedVersion: string; error?: string };
}

/** A failed conversion is no HTTP error: it gives an empty dashboard, and says so only in its status. */
export function convertDashboard({ options }: Grafana, stored: StoredDashboard, wanted: string): Converted {
  const { apiVersion: storedVersion, spec } = stored;
  if (storedVersion === wanted) return { spec };
  try {
    if (options.refusesSchema2 && isSchema2(storedVersion) !== isSchema2(wanted)) {
      throw new ConversionError('backend conversion not yet implemented');
    }
    return { spec: convertSpec(spec, storedVersion, wanted), conversion: { failed: false, storedVersion } };
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    const empty = isSchema2(wanted) ? fromClassic({ title: stored.title }) : {};
    return { spec: empty, conversion: { failed: true, storedVersion, error: error.message } };
  }
}

/** As in Grafana, the way between the two schemas leads through v2alpha1. */
function convertSpec(spec: JsonObject, from: string, to: string): JsonObject {
  if (formOf(from) === formOf(to)) return spec;
  const alpha = { classic: fromClassic, alpha: () => spec, beta: toAlpha }[formOf(from)](spec);
  return { classic: toClassic, alpha: () => alpha, beta: fromAlpha }[formOf(to)](alpha);
}

function formOf(apiVersion: string): 'classic' | 'alpha' | 'beta' {
  if (!isSchema2(apiVersion)) return 'classic';
  return apiVersion === 'v2alpha1' ? 'alpha' : 'beta';
}
