# PyLink 3.1 for the benchmark: ten TS6 networks on loopback, the commands and relay plugins.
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
  netb: { <<: *link, port: 17002, netname: netb }
  netc: { <<: *link, port: 17003, netname: netc }
  netd: { <<: *link, port: 17004, netname: netd }
  nete: { <<: *link, port: 17005, netname: nete }
  netf: { <<: *link, port: 17006, netname: netf }
  netg: { <<: *link, port: 17007, netname: netg }
  neth: { <<: *link, port: 17008, netname: neth }
  neti: { <<: *link, port: 17009, netname: neti }
  netj: { <<: *link, port: 17010, netname: netj }

plugins:
  - commands
  - relay

logging:
  console: WARNING
