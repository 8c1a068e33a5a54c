import { expect, it } from 'vitest';
import { hashPassword, verifyHash, whyUnusable } from '../../src/passwords/passwords.ts';
import samples from '../fixtures/pylink-data/passwords.json' with { type: 'json' };

it.each(samples)("checks PyLink's $scheme hash ($note)", async ({ password, hash }) => {
  expect(whyUnusable(hash)).toBeUndefined();
  expect(await verifyHash(password, hash)).toBe(true);
  expect(whyUnusable(hash.slice(0, -1))).toBe('this hash is cut short or damaged');
});

// From "openssl passwd", around the digest sizes, where the algorithm changes course.
it.each([
  [1, '$5$rounds=1000$salt1$R4vEbyqqrRRGtRWAPNMM.mrwl1wY5NSB2T56zG3OF4D'],
  [1, '$6$rounds=1000$salt1$47bdIDr4DWzrAc5bmfOSYF.mkMe3FNbGN3LborP/dRR9aCXlMq0Wgxl3zsSQvTVl/nnlTrTfxhsm.e50qQW4A1'],
  [31, '$5$rounds=1000$salt31$GoWUXzCm3YiYY60JBqL12Yvs8oJu0uqv82H1o6nH8/B'],
  [31, '$6$rounds=1000$salt31$k7Nl2SbwEkwhvCdm6uz1a8hMe2oPsxqqtOpzGcSO48xw8t6Po.f5MWmEfRcJVITRZ/rEvgmM69a6CRp0ebA3l/'],
  [32, '$5$rounds=1000$salt32$PB2LTH0U3uW6m/AbHMCS7v92raPBfjGpZ2sXE.ScVS8'],
  [32, '$6$rounds=1000$salt32$Q7.HTnBcZZWJjKY1qB2ppf1xWvN0Ign6kD122AHz7xjMGqPE88gdR1KVA1RqwEXZz6wPQ6X0p0pCeAuLzmmK31'],
  [33, '$5$rounds=1000$salt33$CMrWw6Nj0pSF1BYWuSA1218MYjBQ8EqRY3ruY56NNU6'],
  [33, '$6$rounds=1000$salt33$cum/RQDwcCsgKMCG8nZj.ltfP60YRQhLJa10nEUuSFCsm6dq/gFuXobAegXCJhkFrcXrqF.AdeOakaAEw9S.01'],
  [64, '$5$rounds=1000$salt64$NM7E0GP4OvXE.h5aZSd7vfv27pZ05B1tM5D9SAWUJP4'],
  [64, '$6$rounds=1000$salt64$J47me41IoainTj5qCwcgp98ewI5RpaffR/D2l6ZHNi.RXsbi5Fgb/2YTFl3PnBTp10KeO8Kz0Bw21KlLuNIl/1'],
  [65, '$5$rounds=1000$salt65$ApadvTtW3RqhQVY4U.NoGUV5XjCDRgjr5TPPITEbDR0'],
  [65, '$6$rounds=1000$salt65$d5iZRn/RP6akEbJXctc6heQHXUwWtZ8jtpC3pqs.iBTLvRWYkK47ZQ3E2k7ncgbuXTPSoqKgJ2FthmT8MeGze0'],
  [128, '$5$rounds=1000$salt128$HowU7w2.9vmdZ.J3yS1PYQam0UY1.2WVb3Us6y2G6.8'],
  [
    128,
    '$6$rounds=1000$salt128$/i5HkgIMSgdllKBz7Bou5FEQc7zcYGAJgjRAXK3xbyVspyEH.tiFymaW1PnZ8g3Iolauf6TnLE96XzLrzaMHK.',
  ],
  [200, '$5$rounds=1000$salt200$oEeE4cyJKJqButOQHckraR4nKoIS45uN4izUrdivGLD'],
  [
    200,
    '$6$rounds=1000$salt200$2juBUIUZhbETFC0S9VguFhUprqK2DVSH48AdnqhYT/CiRcaKlOqRxG/63ibYjDmCR0vS10LjJelDB/UaWTXMo.',
  ],
])('agrees with OpenSSL on a password of %i bytes', async (length, hash) => {
  expect(await verifyHash('x'.repeat(length), hash)).toBe(true);
  expect(await verifyHash('y'.repeat(length), hash)).toBe(false);
  expect(await verifyHash('', hash)).toBe(false);
});

it('makes a hash that only its password fits', async () => {
  const hash = await hashPassword('pässword');
  expect(await Promise.all([verifyHash('pässword', hash), verifyHash('password', hash)])).toEqual([true, false]);
});

it('lets the event loop turn while it computes SHA-crypt', async () => {
  const { password, hash } = samples[4];
  await verifyHash(password, hash);
  let [turns, done] = [0, false];
  void verifyHash(password, hash).then(() => {
    done = true;
  });
  for (; !done; turns++) await new Promise(setImmediate);
  expect(turns).toBeGreaterThan(10);
});

it('takes no plain text for a hash', async () => {
  expect(await verifyHash('hunter2', 'hunter2')).toBe(false);
  expect(whyUnusable('hunter2')).toMatch(/^encrypted is set, but this is no /);
});
