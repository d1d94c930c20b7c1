/** Whether a name stays below a root, be it joined to a file path or to a URL. Dotfiles are out too. */
export const staysInRoot = (name: string): boolean => !/(?:^|\/)(?:[./\s]|$)|[\\:%\p{Cc}]/u.test(name)

/** `home.zh-CN`, `home.zh`, `home` */
export const localizedNames = (name: string, tags: readonly string[]): string[] => [
  ...tags.map((tag) => `${name}.${tag}`),
  name,
]
