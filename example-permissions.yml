# yaml-language-server: $schema=./config.schema.json
#
# This file says who may use which commands. example-config.yml includes it.
#
# Each key under permissions picks out some users. It is either the name of a login account or a mask.
# The list below the key names the permissions that those users get. A permission may hold the wildcards * and ?.
# A user who matches several keys gets the permissions of them all.
#
# When a bot refuses a command, it names the permission that is missing.
# docs/commands.md lists the permissions, and docs/masks.md explains the masks.

permissions:
  # Whoever is logged in to the account "admin" may do everything.
  admin:
    - "*"

  # All opers may read Automode's access lists, and apply them to the users in a channel.
  "$ircop":
    - automode.list
    - automode.sync

  # Opers whose oper type has "admin" in its name may edit any access list on their own network, and rehash.
  "$ircop:*admin*":
    - automode.manage
    - automode.clear
    - core.rehash

  # The ops of #help may read and edit its access list, if they are logged in to NickServ.
  "$and:($channel:#help:op+$account)":
    - "automode.manage.#help"
    - "automode.list.#help"

# Plugins grant a few permissions by default, mostly to opers. Set this to false to use only the grants above.
permissions_merge_defaults: true
