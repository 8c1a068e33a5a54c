const SERVER_NAME = /^(?=.{3,63}$)[A-Za-z0-9][A-Za-z0-9-]*(\.[A-Za-z0-9-]+)+$/;

export const isServerName = (name: string): boolean => SERVER_NAME.test(name);
