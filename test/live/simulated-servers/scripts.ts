/** The lines that a server called services.test sends, in each family's syntax. `ts` is a channel's timestamp. */
export const SCRIPTS = {
  inspircd: {
    handshake: (now) => [
      'CAPAB START 1205',
      'CAPAB CAPABILITIES :CASEMAPPING=rfc1459',
      'CAPAB END',
      'SERVER services.test linkpass 0 9SV :Services',
      `:9SV BURST ${now}`,
      ':9SV ENDBURST',
    ],
    ping: ':9SV PING 1HB',
    server: () => [':9SV SERVER sub.relay 800 :Subserver'],
    user: (uid, nick, ts, ident) =>
      `:${uid.slice(0, 3)} UID ${uid} ${ts} ${nick} h.test h.test ${ident} 0.0.0.0 ${ts} +i :${uid}`,
    burst: (name, ts, modes, status, uid, id) => `:800 FJOIN ${name} ${ts} ${modes} :${status},${uid}:${id}`,
    join: (name, ts, uid, id, status) => `:${uid} IJOIN ${name} ${id}${status && ` ${ts} ${status}`}`,
    modes: (source, name, ts, words) => `:${source} FMODE ${name} ${ts} ${words}`,
    topic: (source, name, ts, time, text) => `:${source} FTOPIC ${name} ${ts} ${time} :${text}`,
    away: (uid, now) => `:${uid} AWAY ${now} :Gone`,
  },

  solanum: {
    handshake: (now) => [
      'PASS linkpass TS 6 :9SV',
      'CAPAB :QS EX IE CHW KLN UNKLN KNOCK ENCAP TB EUID SERVICES RSFNC SAVE EOPMOD MLOCK BAN EBMASK',
      'SERVER services.test 1 :Services',
      `SVINFO 6 6 0 :${now}`,
    ],
    ping: ':9SV PING services.test 1HB',
    server: (saves) => [':9SV SID sub.relay 2 800 :Subserver', ...(saves ? [':800 ENCAP * GCAP :QS EUID SAVE'] : [])],
    user: (uid, nick, ts, ident) => `:${uid.slice(0, 3)} EUID ${nick} 2 ${ts} +i ${ident} h.test 0 ${uid} * * :${uid}`,
    burst: (name, ts, modes, status, uid) =>
      `:800 SJOIN ${ts} ${name} ${modes} :${{ o: '@', v: '+' }[status] ?? ''}${uid}`,
    join: (name, ts, uid) => `:${uid} JOIN ${ts} ${name} +`,
    modes: (source, name, ts, words) => `:${source} TMODE ${ts} ${name} ${words}`,
    topic: (source, name, ts, time, text) => `:${source} ETB ${time % 2 ? 0 : ts} ${name} ${time} setter :${text}`,
    away: (uid) => `:${uid} AWAY :Gone`,
  },

  unrealircd: {
    handshake: (now) => [
      'PASS :linkpass',
      'PROTOCTL EAUTH=services.test,6100 SID=9SV',
      `PROTOCTL NOQUIT NICKv2 SJOIN SJ3 UMODE2 NICKIP ESVID TKLEXT TKLEXT2 MLOCK MTAGS NEXTBANS SJSBY TS=${now}`,
      'SERVER services.test 1 :Services',
      ':9SV EOS',
    ],
    ping: ':9SV PING services.test 1HB',
    server: () => [':9SV SID sub.relay 2 800 :Subserver', ':800 EOS'],
    user: (uid, nick, ts, ident) => `:${uid.slice(0, 3)} UID ${nick} 2 ${ts} ${ident} h.test ${uid} 0 +i * * * :${uid}`,
    burst: (name, ts, modes, status, uid) =>
      `:800 SJOIN ${ts} ${name} ${modes} :${{ o: '@', v: '+' }[status] ?? ''}${uid}`,
    join: (name, ts, uid) => `:800 SJOIN ${ts} ${name} :${uid}`,
    modes: (source, name, ts, words) =>
      `:${source} MODE ${name} ${words}${source.length === 3 ? ` ${words.length % 2 ? ts : 0}` : ''}`,
    topic: (source, name, _ts, time, text) => `:${source} TOPIC ${name} setter ${time} :${text}`,
    away: (uid) => `:${uid} AWAY :Gone`,
  },
};
