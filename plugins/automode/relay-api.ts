import { defineApi, type Irc } from 'trestle-irc';

/** The part of Relay's interface that is needed here. */
export const relayApi = defineApi<{
  owns(irc: Irc, channel: string): boolean;
  clonesOf(irc: Irc, uid: string): { irc: Irc; uid: string }[];
}>('relay');
