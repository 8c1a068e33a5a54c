import { modesOfKind } from 'trestle-irc/protocol';
import { listBurst } from './channels.ts';
import { charybdis } from './charybdis.ts';
import type { MakeFlavour } from './flavour.ts';

export const solanum: MakeFlavour = (link) => {
  const base = charybdis(link);
  const { channelModes = [], userModes = [] } = base.declaration;
  return {
    ...base,
    offers: [...base.offers, 'EBMASK'],
    declaration: {
      ...base.declaration,
      channelModes: [...channelModes, ...modesOfKind('flag', { R: 'regmoderated' })],
      userModes: [...userModes, ...modesOfKind('flag', { G: 'deaf_commonchan', I: 'hideidle' })],
    },
    // Each entry is a mask, its time and its setter.
    incoming: { EBMASK: listBurst(link, 3) },
  };
};
