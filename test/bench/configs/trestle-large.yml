# Trestle for the benchmark: ten TS6 networks on loopback, the commands and relay plugins.
permissions:
  "$ircop": [commands.showuser, relay.create, relay.link]

servers:
  neta: &link
    ip: 127.0.0.1
    port: 17001
    hostname: services.bench.test
    sid: "9SV"
    sidrange: "8##"
    sendpass: benchpass
    recvpass: benchpass
    protocol: ts6
    ircd: charybdis
  netb: { <<: *link, port: 17002 }
  netc: { <<: *link, port: 17003 }
  netd: { <<: *link, port: 17004 }
  nete: { <<: *link, port: 17005 }
  netf: { <<: *link, port: 17006 }
  netg: { <<: *link, port: 17007 }
  neth: { <<: *link, port: 17008 }
  neti: { <<: *link, port: 17009 }
  netj: { <<: *link, port: 17010 }

plugins: [commands, relay]

logging:
  console: WARNING
