# PyLink 3.1 for the benchmark: two TS6 networks on loopback, the commands and relay plugins.
pylink:
  nick: PyLink
  ident: pylink
  realname: PyLink Service Client
  serverdesc: Bench services

# PyLink will not start without an account. The benchmark never logs in to it.
login:
  accounts:
    unused:
      password: benchpass

permissions:
  "$ircop":
    - commands.showuser
    - relay.create
    - relay.link

servers:
  neta: &link
    ip: 127.0.0.1
    port: 17001
    netname: neta
    hostname: services.bench.test
    sid: "9SV"
    sidrange: "8##"
    sendpass: benchpass
    recvpass: benchpass
    protocol: ts6
    ircd: charybdis
    autoconnect: 0
    # Seconds between lines sent. 0 is also the default on server links.
    throttle_time: 0
    # No limit. By default PyLink drops the link once 4096 lines are queued.
    maxsendq: 0
  netb:
    <<: *link
    port: 17002
    netname: netb

plugins:
  - commands
  - relay

logging:
  console: WARNING
