import * as fc from "fast-check";
import * as v from "valibot";
import { forkUrl, parseRemoteUrl } from "../../src/forge/remote_url.ts";
import { PullRequestStatus } from "../../src/forge/types.ts";
import { GitConfig } from "../../src/git/read/config.ts";
import { assert } from "../support/mod.ts";

Deno.test("every spelling of a remote's URL gives its host and project", () => {
  const hosted = {
    "https://github.com/team/app": ["github.com", undefined, false, "team/app"],
    "https://me:p@ss@code.example:8443/a/b/c.git/": ["code.example", "8443", false, "a/b/c"],
    "ssh://git@code.example:2222/team/app.git": ["code.example", undefined, true, "team/app"],
    "git://code.example/team/app.js": ["code.example", undefined, false, "team/app.js"],
    "git@Work:team/app.git": ["Work", undefined, true, "team/app"],
    "work:/team/app": ["work", undefined, true, "team/app"],
  };
  for (const [url, parts] of Object.entries(hosted)) assert.deepEqual(Object.values(parseRemoteUrl(url)!), parts);
  for (const url of ["/srv/app.git", "../a:b", "file:///srv/app", "ext::sh", "git@-oOption:x", "origin", ""]) {
    assert.equal(parseRemoteUrl(url), null, url);
  }
});

Deno.test("a fork's URL is spelled as the project's is", () => {
  const config = new GitConfig("local\0url.https://host.example/team/.insteadof\nshort:\0");
  assert.equal(forkUrl(config, "git@work:team/app.git", "team/app", "ada/x"), "git@work:ada/x.git");
  assert.equal(forkUrl(config, "https://host/lab/a/b/c", "a/b/c", "ada/c"), "https://host/lab/ada/c");
  assert.equal(forkUrl(config, "short:app", "team/app", "ada/app"), "https://host.example/ada/app");
});

Deno.test("no control character of a forge's text is left to print", () => {
  const unit = fc.constantFrom("a", "é", "\x1b", "\x07", "\n", "\r", "\x7f", "\x9b", "\u202e", "\u2028");
  fc.assert(fc.property(fc.string({ unit }), (text) => {
    const fields = { title: text, url: text, branch: text, author: text };
    const status = v.parse(PullRequestStatus, { number: 1, state: "open", checks: null, review: null, ...fields });
    for (const field of [status.title, status.url, status.branch, status.author]) {
      assert.equal(field.replaceAll(" ", ""), text.replace(/[^aé]/g, ""));
    }
  }));
});
