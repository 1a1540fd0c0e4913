/** The `user.js` of a Firefox profile for I2P. Firefox reads it at each start. */

type Preferences = Readonly<Record<string, string | number | boolean>>;

/** The consoles of Java I2P and i2pd, on their usual ports. */
const CONSOLES = ["127.0.0.1:7657", "localhost:7657", "127.0.0.1:7070", "localhost:7070"];

const NO_WAY_AROUND_THE_PROXY: Preferences = {
  // Without this any page could load from every port of this machine.
  "network.proxy.allow_hijacking_localhost": true,
  "network.proxy.allow_bypass": false,
  "network.proxy.failover_direct": false,
  "network.dns.disablePrefetch": true,
  "network.trr.mode": 5,
  "network.http.http3.enable": false,
  "media.peerconnection.enabled": false,
};

/** No preference removes the search engines, so Ctrl+K, "?" and "@" still ask for a search. */
const NOTHING_TYPED_IS_SEARCHED: Preferences = {
  "browser.fixup.domainsuffixwhitelist.i2p": true,
  "browser.fixup.alternate.enabled": false,
  "keyword.enabled": false,
  "browser.search.suggest.enabled": false,
  "browser.urlbar.suggest.searches": false,
  "browser.urlbar.suggest.engines": false,
  "browser.urlbar.suggest.topsites": false,
  "browser.urlbar.quicksuggest.enabled": false,
  "browser.urlbar.speculativeConnect.enabled": false,
  // I2P sites have no HTTPS, and to try it first would make each visit wait.
  "dom.security.https_first": false,
  "dom.security.https_first_pbm": false,
  "dom.security.https_first_schemeless": false,
};

const NO_CONNECTION_OF_ITS_OWN: Preferences = {
  "app.normandy.enabled": false,
  "app.shield.optoutstudies.enabled": false,
  "app.update.auto": false,
  "app.update.checkInstallTime": false,
  // Firefox takes no longer interval than this one, a day.
  "app.update.interval": 86_400,
  "browser.aboutwelcome.enabled": false,
  "browser.discovery.enabled": false,
  "browser.newtabpage.enabled": false,
  "browser.newtabpage.activity-stream.feeds.section.topstories": false,
  "browser.newtabpage.activity-stream.feeds.system.topsites": false,
  "browser.newtabpage.activity-stream.showSponsored": false,
  "browser.newtabpage.activity-stream.showSponsoredTopSites": false,
  "browser.newtabpage.activity-stream.showWeather": false,
  "browser.newtabpage.activity-stream.telemetry": false,
  "browser.places.speculativeConnect.enabled": false,
  "browser.preonboarding.enabled": false,
  "browser.region.network.url": "",
  "browser.region.update.enabled": false,
  "browser.safebrowsing.blockedURIs.enabled": false,
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.safebrowsing.update.enabled": false,
  "browser.safebrowsing.provider.mozilla.updateURL": "",
  "browser.search.update": false,
  "browser.shell.checkDefaultBrowser": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "browser.tabs.crashReporting.sendReport": false,
  "browser.topsites.contile.enabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.usage.uploadEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.blocklist.enabled": false,
  "extensions.getAddons.cache.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.update.enabled": false,
  "geo.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "media.gmp-manager.url": "",
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.http.speculative-parallel-limit": 0,
  "network.prefetch-next": false,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "termsofuse.bypassNotification": true,
  "toolkit.telemetry.unified": false,
};

/** Without this in its environment, Firefox passes over `services.settings.server`. */
export const FIREFOX_ENVIRONMENT: Readonly<Record<string, string>> = {
  MOZ_REMOTE_SETTINGS_DEVTOOLS: "1",
};

/** `page` is the book's own, which the browser reaches directly. `now` is in milliseconds. */
export function firefoxPreferences(
  proxy: { hostname: string; port: number },
  page: URL,
  now: number,
): string {
  const pagePort = page.port || (page.protocol === "https:" ? 443 : 80);
  const preferences = {
    "network.proxy.type": 1,
    "network.proxy.http": proxy.hostname,
    "network.proxy.http_port": proxy.port,
    "network.proxy.ssl": proxy.hostname,
    "network.proxy.ssl_port": proxy.port,
    "network.proxy.no_proxies_on": [`${page.hostname}:${pagePort}`, ...CONSOLES].join(", "),
    // The proxy looks all other names up. Only a page that goes by a name needs DNS.
    "network.dns.disabled": /^(\[|[\d.]+$|localhost$)/.test(page.hostname),
    "browser.startup.homepage": page.href,
    "browser.startup.page": 0,
    // In Mozilla's own builds only a policy for all profiles can end the check for updates.
    // Saying that it has just been made puts the next one off for `app.update.interval`.
    "app.update.lastUpdateTime.background-update-timer": Math.floor(now / 1000),
    ...NO_WAY_AROUND_THE_PROXY,
    ...NOTHING_TYPED_IS_SEARCHED,
    ...NO_CONNECTION_OF_ITS_OWN,
  };
  const lines = Object.entries(preferences)
    .map(([name, value]) => `user_pref(${JSON.stringify(name)}, ${JSON.stringify(value)});\n`);
  return `// \`i2pbook browse\` writes this file anew each time.\n${lines.join("")}`;
}
