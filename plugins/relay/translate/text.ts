/** Whether a text is a CTCP other than an action. */
export const isCtcp = (text: string): boolean => text.startsWith('\x01') && !/^\x01ACTION([ \x01]|$)/.test(text);
