import type { DataSource } from '../model/data-source.js';
import type { DesiredState } from '../model/desired.js';
import { fromPointer } from '../model/json.js';
import { ownershipOf, readMarker } from '../model/marker.js';
import { canonicalType } from '../model/plugin-types.js';
import type { Action, Change, Reason, SecretChange } from '../model/report.js';
import type { ServerFacts } from '../model/server-facts.js';
import { compareAttachments, isPending, type LiveAttachments } from './attachments/table.js';
import { comparable, isSame } from './diff.js';
import { describeDifference } from './documents.js';
import { lacksMasks } from './hidden.js';
import { isOutdated, lastApplyOf, type Sides, wasEdited, whoMoved } from './history.js';
import type { Match } from './match.js';
import { judgeSecrets } from './secret-changes.js';
import { typeToSend, whyUnwritable } from './server-rules.js';
import { targetSettings } from './target.js';
import type { PlannedEntry } from './types.js';

export interface EntryContext {
  owner: string | undefined;
  server: ServerFacts;
  live: DataSource | undefined;
  attachments: LiveAttachments;
  scrub: DesiredState['scrub'];
  /** It is the declared default and has the flag, but so has another source. */
  sharesDefault: boolean;
}

interface Decision {
  action: Action | undefined;
  reasons: Reason[];
  secrets: SecretChange[];
}

/** Every update brings the marker up to date. */
const GOES_WITHOUT_SAYING: readonly Reason[] = ['mask-missing', 'record-outdated'];

/** Decides what one entry needs. Whether that is allowed is judged afterwards, on the whole plan. */
export function planEntry({ desired, uid }: Match, context: EntryContext): PlannedEntry {
  const { live, server } = context;
  const target = targetSettings(desired, live);
  const settings = live && { live, target };
  const attachments = compareAttachments(desired.attachments, context.attachments, { uid, server, settings });
  const {
    reasons,
    secrets,
    action: sourceAction,
  }: Decision = live
    ? decide(live, { desired, target, attachments }, context)
    : {
        action: 'create',
        reasons: [],
        secrets: [...desired.secrets.keys()].sort().map((key) => ({ key, reason: 'new' })),
      };

  const action = live && attachments.some(isPending) ? 'update' : sourceAction;
  const keepsType = live && canonicalType(live.type) === canonicalType(desired.settings.type);
  const change: Change | undefined = action && {
    action,
    uid,
    name: desired.settings.name,
    type: desired.settings.type,
    ...(action === 'create' || action === 'update'
      ? describeDifference({
          desired,
          live,
          target,
          secrets: secrets.filter(({ reason }) => reason !== 'untracked' && reason !== 'replaced'),
          attachments,
          scrub: context.scrub,
        })
      : { patch: [] }),
    ...(action === 'create' && { moved: 'unknown' }),
    ...(live &&
      action === 'update' && {
        moved: whoMoved(live, { desired, target, attachments }, secrets),
      }),
    lastApply: live && lastApplyOf(live),
    widensAccess: attachments.some(({ widensAccess }) => widensAccess) || undefined,
    protect: desired.protect,
    reasons: action === 'update' ? reasons.filter((reason) => !GOES_WITHOUT_SAYING.includes(reason)) : reasons,
    secrets,
    owner: live && readMarker(live)?.owner,
    ...desired.locate(),
  };
  return {
    uid,
    desired,
    live,
    type: keepsType ? live.type : typeToSend(desired.settings.type, server),
    change,
    // The marker goes first, so that it masks an attachment's secret from the moment that Grafana holds it.
    writesSource: sourceAction !== undefined || (action !== undefined && lacksMasks(desired, live && readMarker(live))),
    clears: secrets.filter(({ reason }) => reason === 'removed').map(({ key }) => key),
    attachments,
  };
}

function decide(live: DataSource, sides: Sides, context: EntryContext): Decision {
  const { desired, target } = sides;
  const ownership = ownershipOf(live, context.owner);
  const marker = readMarker(live);
  const unwritable = whyUnwritable(desired, live, context.server) !== undefined;
  // What another owner's runs set is not ours to clear, and a provisioned source has no marker to keep up.
  const verdicts = judgeSecrets(desired, live, ownership === 'foreign' || live.readOnly ? undefined : marker);

  const reasons = new Set<Reason>();
  if (ownership === 'unmarked') reasons.add('no-marker');
  else if (ownership === 'foreign' || marker?.owner !== context.owner) reasons.add('new-owner');
  if ((marker?.protect ?? false) !== desired.protect) reasons.add('protect-changed');
  // An upgrade alone causes no write, so a marker of the first release waits for the next.
  if (marker?.write && lacksMasks(desired, marker)) reasons.add('mask-missing');
  if (marker?.applied && isOutdated(marker.applied, sides)) reasons.add('record-outdated');
  for (const { reason } of verdicts) if (reason) reasons.add(reason);
  const markerDiffers = reasons.size > 0;
  if (context.sharesDefault) reasons.add('another-default');

  const secrets = verdicts.flatMap(({ secret }) => secret ?? []);
  const looksSame = isSame(comparable(live), comparable(target));
  const skipsSetting = desired.unresolved.some((pointer) => Object.hasOwn(target, fromPointer(pointer)[0] ?? ''));
  if (looksSame && skipsSetting && marker?.applied && wasEdited(live, marker.applied))
    reasons.add('skipped-field-changed');
  const differs =
    !looksSame ||
    context.sharesDefault ||
    reasons.has('skipped-field-changed') ||
    verdicts.some(({ action }) => action === 'update');
  if (differs) return { action: 'update', reasons: [...reasons], secrets };
  // A source that can be deleted must not pass for protected when its marker cannot say so.
  const lacksProtection = desired.protect && !marker?.protect && !live.readOnly;
  if (unwritable && !lacksProtection) return { action: undefined, reasons: [], secrets: [] };
  return {
    action: markerDiffers ? 'adopt' : secrets.length > 0 ? 'refresh' : undefined,
    reasons: [...reasons],
    secrets,
  };
}
