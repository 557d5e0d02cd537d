// Package report describes changes to people and to scripts: as text, as JSON,
// as a pull-request comment in Markdown, and as the file of open questions.
package report
