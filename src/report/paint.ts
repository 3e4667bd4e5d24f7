export type Style = 'green' | 'yellow' | 'red' | 'cyan' | 'dim' | 'bold';

/** Colours text for a terminal. `util.styleText` fits. */
export type Paint = (style: Style, text: string) => string;

export const plain: Paint = (_, text) => text;
