# yaml-language-server: $schema=./config.schema.json
#
# Copy this file and example-permissions.yml, and edit the copies. Then run "trestle check FILE" to find mistakes.
# For a shorter config with fresh passwords, run "trestle init" instead.
#
# A key that is commented out shows its default, or an example if it has none.
# docs/configuration.md lists every key.

# Trestle reads these files as part of the config. Their paths start from this file's folder.
# You can also use a pattern, such as "networks/*.yml".
include:
  - example-permissions.yml

# This block describes the main bot, and holds the settings that apply to all networks.
trestle:
  nick: Trestle
  ident: trestle
  realname: Trestle IRC services
  serverdesc: Trestle IRC services
  # With keep_links, "trestle restart" causes no netsplit. See docs/restart.md.
  #keep_links: false
  # When a plugin bans a user, it makes the mask from this template.
  #ban_style: "*!*@$host"
  # Trestle keeps its database in this folder. Without the key, it uses the working directory.
  #data_dir: /var/lib/trestle
  # Trestle looks for your own plugins in these folders.
  #plugin_dirs: ["~/trestle-plugins"]

# Each network has a block here, under a short name that you choose.
# Do not rename a network later: Trestle stores its shared channels and access lists under this name.
servers:
  mynet:
    # The protocol depends on your IRCd: inspircd, unreal, ts6, hybrid, p10 or ngircd. See docs/ircds/.
    protocol: inspircd
    netname: My Network

    # Trestle connects to the IRCd at this address. The port must be one that accepts servers.
    ip: 127.0.0.1
    port: 7000
    ssl: false
    # If the IRCd is on another machine, turn ssl on, and give the SHA-256 fingerprint of its certificate.
    #ssl_fingerprint: "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

    # Trestle joins the network as a server with this name and ID. No other server may have either.
    # The IRCd's link block must have the same name.
    hostname: trestle.example.org
    sid: "0TR"
    # Relay adds a server for each other network, with an ID from this range. Each # stands for a digit or a letter.
    sidrange: "8##"
    # Trestle sends sendpass to the IRCd, and expects recvpass back. The link block has them the other way round.
    # To keep a password out of this file, write { env: LINK_PASSWORD } or { file: /etc/trestle/link } instead.
    sendpass: change-me-one
    recvpass: change-me-two

    # If the link is lost, Trestle tries again after this many seconds. The wait doubles with each failure.
    autoconnect: 10

    # All bots join these channels. Put a channel's name in quotes, or its # starts a comment.
    channels: ["#services"]
    # To change a key of a bot or plugin on this network only, write it as <name>_<key>.
    #automode_nick: OpBot

# Users log in to these accounts with "/msg Trestle identify ACCOUNT PASSWORD".
# An account grants nothing by itself. It gets its permissions in example-permissions.yml.
login:
  accounts:
    admin:
      # Nobody knows the password of this hash. Make your own with "trestle mkpasswd".
      password: "$pbkdf2-sha256$600000$17Y029GDoktdONT/KgvnWA$gTVdH2yhTQ.DCaS8bA4D3M52nnpJD3nUdKFilRkseg4"
      encrypted: true
      # Trestle can also log a user in without a password, by their TLS client certificate or NickServ account.
      #certfps: ["0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"]
      #services_accounts: { mynet: alice }
      # These keys restrict who can use the account, however they log in.
      require_oper: true
      #networks: [mynet]
      #hosts: ["*!*@192.0.2.0/24"]

# Trestle loads these plugins. docs/stock-plugins.md describes the others that come with it.
plugins:
  # This adds basic commands, such as showuser, showchan and shownet.
  - commands
  # This adds ModeBot, which gives users op, voice and other modes from a channel's access list.
  - automode
  # This shares channels between networks.
  #- relay

# The settings of a plugin or bot go in a block with its name.
automode:
  nick: ModeBot
  # The bot gives itself these modes when it joins a channel.
  joinmodes: o

logging:
  # Trestle logs entries of this level and above to its standard output: DEBUG, INFO, WARNING or ERROR.
  console: INFO
  # This also writes errors to log/<config name>-errors.log. Trestle starts a new file when that gets large.
  #files:
  #  errors: { loglevel: ERROR }
  # The main bot can repeat the log in a channel. The log names users and their hosts, so let only staff in.
  #channels:
  #  mynet:
  #    "#services": { loglevel: INFO }

# With a port, Trestle serves a status page, /healthz and /metrics on 127.0.0.1.
#http:
#  port: 9180
#  # This lets panels and scripts control Trestle. See docs/json-rpc.md.
#  rpc: true
