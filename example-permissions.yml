# yaml-language-server: $schema=./config.schema.json
#
# Who may do what. example-config.yml includes this file.
# Each key is a mask or the name of an account; each permission may hold * and ?.
# A user has the permissions of every key that matches. A refusal names the one that is missing.
# See docs/permissions.md and docs/masks.md.

permissions:
  # Whoever is logged in to the account "admin" may do everything.
  admin:
    - "*"

  # All opers may read the access lists and apply them again.
  "$ircop":
    - automode.list
    - automode.sync

  # Opers whose type has "admin" in it may edit any list on their own network, and rehash.
  "$ircop:*admin*":
    - automode.manage
    - automode.clear
    - core.rehash

  # The ops of #help may edit its list, if they are logged in to NickServ.
  "$and:($channel:#help:op+$account)":
    - "automode.manage.#help"
    - "automode.list.#help"

# Plugins grant a few permissions to opers by default. With false, only the grants above count.
permissions_merge_defaults: true
