// What a user does with Anope or Atheme, on an IRCd that was started with `production` or `services`.

/** Registers the client's nick, or logs in to it if an earlier test did. */
export async function logIn(client) {
  client.say('NickServ', `REGISTER password123 ${client.nick}@example.invalid`);
  const { text } = await client.expect(
    /^:NickServ!.*(registered\.$|registered to|registered under|already registered)/,
  );
  if (!/already/.test(text)) return;
  client.say('NickServ', 'IDENTIFY password123');
  await client.expect(/^:NickServ!.*(now recognized|now identified)/);
}

/** The client must be logged in, and an op of the channel. */
export async function registerChannel(client, channel) {
  client.say('ChanServ', `REGISTER ${channel}`);
  await client.expect(/^:ChanServ!.*registered (under|to)/);
}

/** Connects an oper who may use all of OperServ. */
export async function connectServicesRoot(ircd) {
  const root = await ircd.connect('root', { unlimited: true });
  await root.oper();
  await logIn(root);
  return root;
}
