import { plainError, type Refusal, typedError } from '../http/replies.js';
import type { Profile } from '../profiles.js';

const TYPED = {
  notRegistered: { status: 404, message: 'Plugin not registered' },
  unavailable: { status: 500, message: 'Plugin unavailable' },
  notImplemented: { status: 404, message: 'Method not implemented' },
};

const PLAIN_IN_HEALTH_CHECK = {
  notRegistered: { status: 500, message: 'Unable to find datasource plugin' },
  unavailable: { status: 503, message: 'Plugin unavailable' },
  notImplemented: { status: 404, message: 'Not found' },
};

type PluginProblem = keyof typeof TYPED;

export function pluginError(problem: PluginProblem): Refusal {
  return typedError(TYPED[problem].status, `plugin.${problem}`, TYPED[problem].message);
}

export function healthCheckPluginError(profile: Profile, problem: PluginProblem): Refusal {
  const { status, message } = PLAIN_IN_HEALTH_CHECK[problem];
  return profile.typedErrors ? pluginError(problem) : plainError(status, message);
}
