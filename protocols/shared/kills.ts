import { type Actor, nameOf } from 'trestle-irc/protocol';

/** The quit message that users see for a kill. */
export const killMessage = (source: Actor, reason: string): string => `Killed (${nameOf(source)} (${reason}))`;

/** Takes the reason out of a KILL's text on TS6 and P10, which reads `path (reason)`. */
export const killReason = (text: string): string => /^\S+ \((.*)\)$/s.exec(text)?.[1] ?? text;
