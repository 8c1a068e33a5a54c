import { type IrcdDescription, shippedConfig } from './description.ts';
import { findUnderPrefix } from './programs.ts';

export function unrealircd(): IrcdDescription {
  return {
    kind: 'unrealircd',
    command: findUnderPrefix('TRESTLE_UNREALIRCD', 'unrealircd'),
    args: ['-F', '-f', '@CONFIG@'],
    config: shippedConfig('unrealircd/unrealircd.conf', 'unrealircd/lab.conf'),
    production: {
      config: shippedConfig('unrealircd/unrealircd.conf', 'unrealircd/production.conf'),
      services: 'anope',
    },
    saslConfig: shippedConfig('unrealircd/sasl.conf'),
    link: { protocol: 'unreal' },
    ready: /UnrealIRCd started/,
    needsTls: true,
    // Each copy empties the installation's tmp/ as it starts, and then loads its modules from there.
    startsAlone: true,
  };
}
