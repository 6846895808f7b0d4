import assert from "node:assert/strict";
import { test } from "node:test";
import { NetworkDrives } from "../../../server/base/networkDrives";
import { caselessKey, isSharePath, respell } from "../../../server/base/spelling";

const { raw } = String;

test("each system has one spelling for a path", () => {
  for (const given of ["c:/A/../b", raw`C:\A/..\b`, raw`\\?\c:\A\..\b`])
    assert.equal(respell(given, "win32"), raw`C:\A\..\b`);
  for (const given of ["//host/share/a", raw`\\?\UNC\host\share\a`])
    assert.equal(respell(given, "win32"), raw`\\host\share\a`);
  assert.equal(respell("/Users/Zoe\u0308", "darwin"), "/Users/Zo\u00eb");
  assert.equal(respell("c:\\Zoe\u0308", "linux"), "c:\\Zoe\u0308");
});

test("case counts only on Linux", () => {
  assert.equal(caselessKey("c:/Code/a.R", "win32"), caselessKey(raw`C:\code\A.r`, "win32"));
  assert.equal(caselessKey("/E\u0301.R", "darwin"), caselessKey("/\u00e9.r", "darwin"));
  assert.notEqual(caselessKey("/a.R", "linux"), caselessKey("/a.r", "linux"));
});

test("a share is told from a long path and a device", () => {
  const paths = [raw`\\host\share`, "//div/a", raw`\\?\C:\a`, raw`\\.\pipe\a`, "/a", "C:/a"];
  assert.deepEqual(paths.filter(isSharePath), paths.slice(0, 2));
});

test("a network drive keeps its letter, also where git names the share", () => {
  const targets = { "H:\\": raw`\\host\users\zoe`, "P:\\": "\\\\host\\lab\\", "C:\\": "C:\\" };
  const asked = [];
  const drives = new NetworkDrives((root) => (asked.push(root), targets[root]));
  const spell = (real, given = real) => drives.spell(real, [given, raw`C:\work`]);
  assert.equal(spell(raw`C:\a`), raw`C:\a`);
  assert.deepEqual(asked, []);
  assert.equal(spell(raw`\\host\users\zoe\a\b.Rmd`, raw`H:\a\b.Rmd`), raw`H:\a\b.Rmd`);
  assert.equal(spell(raw`\\HOST\users\Zoe\a`), raw`H:\a`);
  assert.equal(spell(raw`\\host\users\zoe`), "H:\\");
  assert.equal(spell(raw`\\host\users\zoey\a`), raw`\\host\users\zoey\a`);
  assert.equal(spell(raw`\\host\lab\a`, raw`P:\a`), raw`P:\a`);
  assert.ok(asked.every((root) => root in targets));
});

test("a share that was first seen without a letter stays so", () => {
  const drives = new NetworkDrives(() => "\\\\host\\lab\\");
  assert.equal(drives.spell(raw`\\host\lab\a`, []), raw`\\host\lab\a`);
  assert.equal(drives.spell(raw`\\host\lab\a`, [raw`P:\a`]), raw`\\host\lab\a`);
});
