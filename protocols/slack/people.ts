import type { UsersInfoResponse } from '@slack/web-api';
import type { Person } from 'trestle-irc/protocol';
import { personOf, RecentMap } from '../shared/chat-service.ts';
import type { SlackApi } from './api.ts';
import type { SlackLink } from './config.ts';

type Profile = Pick<NonNullable<UsersInfoResponse['user']>, 'name' | 'real_name'> & {
  readonly profile?: { readonly display_name?: string; readonly real_name?: string };
};

/** After a failure, lookups pause for this long, so that a slow Slack does not delay every message. */
const PAUSE_MS = 30_000;

/** Who each user id is. People are looked up when they appear, since listing a large workspace would take hours. */
export class People {
  private readonly known = new RecentMap<Person>();
  private pausedUntil = 0;

  constructor(
    private readonly link: SlackLink,
    private readonly api: SlackApi,
  ) {}

  /** Someone who could not be looked up goes by their id until they can. */
  get(id: string): Person {
    return this.known.get(id) ?? personOf('slack', id, [id]);
  }

  async lookUp(id: string): Promise<void> {
    const { link } = this;
    if (this.known.has(id) || link.now() < this.pausedUntil) return;
    try {
      const { user = {} } = await this.api.call((web) => web.users.info({ user: id }));
      this.remember(id, user);
    } catch (error) {
      if (Object(error).code === 'user_not_found') this.remember(id, { name: id });
      else this.pausedUntil = link.now() + PAUSE_MS;
      link.log.debug(`Could not look up ${id}: ${(error as Error).message}`);
    }
  }

  /** Slack reports every change in the workspace, and only those of people who have appeared here matter. */
  onChange(id: string, profile: Profile): void {
    if (this.known.has(id)) this.remember(id, profile);
    if (this.known.has(id) && this.link.findById(id)?.internal === false) this.link.see(this.get(id));
  }

  private remember(id: string, { name, real_name, profile }: Profile): void {
    const shown = profile?.display_name || profile?.real_name || real_name;
    this.known.set(id, personOf('slack', id, [name, shown], shown));
  }
}
