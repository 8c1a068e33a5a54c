// Fixed link settings. The files in ../configs repeat them.

export const HOST = '127.0.0.1';
export const PASSWORD = 'benchpass';
const SEED = 20240601;
/** Every nick, channel and topic timestamp counts from here, so traffic never varies. */
export const EPOCH = 1_700_000_000;

function network(name, port, digit) {
  const leaves = [...'BCDEF'].map((letter, i) => ({ name: `leaf${i + 1}.${name}.test`, sid: `${digit}A${letter}` }));
  return { name, port, seed: SEED + digit, hub: `hub.${name}.test`, sid: `${digit}AA`, leaves };
}

export const NETWORKS = [...'abcdefghij'].map((letter, i) => network(`net${letter}`, 17001 + i, (i + 1) % 10));
export const [NETA, NETB] = NETWORKS;
