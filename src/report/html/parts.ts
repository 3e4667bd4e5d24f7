import { createHash } from 'node:crypto';
import { type ComponentChild, type ComponentChildren, h } from 'preact';
import type { Change } from '../../model/report.js';
import { MASK } from '../../model/secret.js';
import type { ChangeGroup } from '../change-groups.js';
import type { State } from './states.js';

export function sign(state: State): ComponentChild {
  return h('i', { 'aria-hidden': true }, state.sign);
}

export function badge(state: State): ComponentChild {
  return h('span', { class: `badge ${state.tone}` }, sign(state), h('span', null, state.word));
}

export function section(title: string, id: string, ...content: ComponentChildren[]): ComponentChild {
  return h('section', { id }, h('h2', null, title), content);
}

export function folded(summary: string, content: ComponentChildren): ComponentChild {
  return h('details', { class: 'more' }, h('summary', null, summary), content);
}

/** Only a web address without credentials becomes a link. */
export function outwardLink(label: string, address: string | undefined): ComponentChild {
  const url = address !== undefined && URL.canParse(address) ? new URL(address) : undefined;
  const isSafe = url && ['http:', 'https:'].includes(url.protocol) && url.username + url.password === '';
  return isSafe ? h('a', { href: url.href, rel: 'noreferrer' }, label) : label;
}

/** The uid alone would not do: those that were made from a secret all show as the mask. */
export function changeKey(workspace: string, { action, uid, name, line }: Change): string {
  return JSON.stringify([workspace, action, uid, name, uid.includes(MASK) && line]);
}

/** Not its place in the list, so that a link still leads to the same diff after a refresh. */
export function anchorOf({ first }: ChangeGroup): string {
  return `diff-${createHash('sha256').update(changeKey(first.workspace, first)).digest('hex').slice(0, 12)}`;
}
