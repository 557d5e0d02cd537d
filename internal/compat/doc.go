// Package compat holds only tests. They show that what users stored with a
// released format still opens whole.
//
// Each testdata/formatN is a project as a release of that format wrote it, with
// a dump of its database. Never regenerate or edit one: a new format gets a
// folder and a script of its own.
package compat
