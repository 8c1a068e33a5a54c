# Trestle for the benchmark: two TS6 networks on loopback, the commands and relay plugins.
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
  netb:
    <<: *link
    port: 17002

plugins: [commands, relay]

logging:
  console: WARNING
