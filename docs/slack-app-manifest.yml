# Paste this at https://api.slack.com/apps, under "Create New App" and "From a manifest". Change the names as you like.
display_information:
  name: Trestle
  description: Relays channels to and from IRC.
features:
  bot_user:
    display_name: trestle
    always_online: true
  app_home:
    messages_tab_enabled: true
    messages_tab_read_only_enabled: false
oauth_config:
  scopes:
    bot:
      - channels:history
      - channels:read
      - chat:write
      - chat:write.customize
      - groups:history
      - groups:read
      - im:history
      - reactions:read
      - reactions:write
      - users:read
settings:
  socket_mode_enabled: true
  token_rotation_enabled: false
  event_subscriptions:
    bot_events:
      - app_uninstalled
      - channel_archive
      - channel_id_changed
      - channel_left
      - group_archive
      - group_left
      - member_joined_channel
      - member_left_channel
      - message.channels
      - message.groups
      - message.im
      - reaction_added
      - reaction_removed
      - user_change
