include: trestle.yml

trestle:
  keep_links: true

permissions:
  "$ircop": [core.restart]
