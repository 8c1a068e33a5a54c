include: trestle.yml

permissions:
  "$ircop": [automode.manage]

plugins: [automode]
