# yaml-language-server: $schema=./config.schema.json
#
# A config to copy and edit. "trestle init" writes a shorter one, with fresh passwords.
# Check it with "trestle check FILE". docs/configuration.md lists every key.
# A key that is commented out shows its default, or an example where it has none.

# Further files, found from this one's folder. Patterns such as "networks/*.yml" work too.
include:
  - example-permissions.yml

# The main bot, and settings for all networks.
trestle:
  nick: Trestle
  ident: trestle
  realname: Trestle IRC services
  serverdesc: Trestle IRC services
  # How plugins ban a user.
  #ban_style: "*!*@$host"
  # Where the database goes. Paths start from the working directory.
  #data_dir: /var/lib/trestle
  # Folders with your own plugins.
  #plugin_dirs: ["~/trestle-plugins"]

# One block for each network. Its name is stored with its channels and access lists, so keep it.
servers:
  mynet:
    # inspircd, unreal or ts6, among others.
    protocol: inspircd
    netname: My Network

    # The IRCd to link to, and its port for servers.
    ip: 127.0.0.1
    port: 7000
    ssl: false
    # Over TLS, pin the IRCd's certificate by its SHA-256 fingerprint.
    #ssl_fingerprint: "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

    # Trestle's own server. The IRCd's link block must have the same name and passwords.
    hostname: trestle.example.org
    sid: "0TR"
    # IDs for the servers that Relay spawns. Each # may vary.
    sidrange: "8##"
    # Any text can come from elsewhere instead: { env: LINK_PASSWORD } or { file: /etc/trestle/link }
    sendpass: change-me-one
    recvpass: change-me-two

    # Seconds until a lost link is tried again. The wait doubles with each failure.
    autoconnect: 10

    # Where all bots stay. Quote channel names: a bare # starts a comment.
    channels: ["#services"]
    # A key of a bot or plugin can be set for one network, as <name>_<key>.
    #automode_nick: OpBot

# An account grants nothing by itself: see example-permissions.yml.
login:
  accounts:
    admin:
      # Nobody knows the password of this hash. Make your own with "trestle mkpasswd".
      password: "$pbkdf2-sha256$600000$17Y029GDoktdONT/KgvnWA$gTVdH2yhTQ.DCaS8bA4D3M52nnpJD3nUdKFilRkseg4"
      encrypted: true
      # Or log in without a password, by TLS client certificate or by NickServ account.
      #certfps: ["0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"]
      #services_accounts: { mynet: alice }
      # However the user logs in, these must hold.
      require_oper: true
      #networks: [mynet]
      #hosts: ["*!*@192.0.2.0/24"]

plugins:
  # showuser, showchan, shownet and other basic commands.
  - commands
  # ModeBot, which gives modes from access lists.
  - automode
  # Channels shared between networks.
  #- relay

# Each plugin and bot has a block of its own name.
automode:
  nick: ModeBot
  joinmodes: o

logging:
  # DEBUG, INFO, WARNING or ERROR.
  console: INFO
  # This writes log/<config name>-errors.log, rotated by size.
  #files:
  #  errors: { loglevel: ERROR }
  # The log names users and their hosts, so choose a channel for staff only.
  #channels:
  #  mynet:
  #    "#services": { loglevel: INFO }

# A status page, /healthz and /metrics, on 127.0.0.1.
#http:
#  port: 9180
#  # JSON-RPC for panels and scripts: see docs/json-rpc.md.
#  rpc: true
