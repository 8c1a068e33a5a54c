import { definePlugin } from 'trestle-irc';
import { addCheckban } from './checkban.ts';
import { addMassban } from './massban.ts';
import { addMasskill } from './masskill.ts';
import { BY_MASK, BY_REGEX } from './search.ts';
import { addSingleCommands } from './single.ts';

export default definePlugin({
  name: 'opercmds',
  setup(plugin) {
    for (const search of [BY_MASK, BY_REGEX]) {
      addCheckban(plugin, search);
      addMassban(plugin, search);
      addMasskill(plugin, search);
    }
    addSingleCommands(plugin);
  },
});
