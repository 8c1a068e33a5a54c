export type { SaslOutcome } from '../sasl-client.ts';
export type { TestNetworkOptions } from './declaration.ts';
export { startTestKit, type TestKit, type TestKitOptions } from './kit.ts';
export type { TestNetwork, TestUserOptions } from './network.ts';
export type { SentServerBan, TestSaslOptions, TestSaslResult } from './uplink-services.ts';
export type { TestUser } from './user.ts';
