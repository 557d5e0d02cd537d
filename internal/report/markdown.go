package report

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/lockstep-go/lockstep/diff"
	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// maxRows bounds each list, as a comment on a pull request has a limited size.
// What is lost is never cut short.
const maxRows = 40

type markdown struct{ bytes.Buffer }

func (m *markdown) line(format string, args ...any) { fmt.Fprintf(m, format+"\n", args...) }

// Markdown returns the report as a comment for a pull request.
func (r Report) Markdown() []byte {
	var m markdown
	m.line("## Database changes")
	if len(r) == 0 {
		m.line("\nThe model has not changed.")
	}
	for _, s := range r {
		if s.Name == "" {
			m.line("\n### No migration yet")
		} else {
			m.line("\n### %s", code(string(s.Name)))
		}
		m.line("\n%s", verdict(s))
		m.refactorings(s.Refactorings)
		m.questions(s.Questions)
		if text := diagram(s.Record); text != "" {
			m.line("\n```mermaid\n%s```", text)
		}
		if s.Unplanned == "" && len(s.SQL()) > 0 {
			m.effects(s.Up)
			m.wayDown(s.Down)
		}
	}
	return m.Bytes()
}

// verdict is what a reviewer wants to know first.
func verdict(s Section) string {
	switch {
	case s.Unplanned != "":
		return "Its effect on the database is not known: " + text(s.Unplanned)
	case len(s.SQL()) == 0:
		return "The database stays as it is."
	}
	parts := []string{"Loses no data", "locks " + count(len(s.Up.Locks), "table"), "can be undone"}
	if len(s.Up.Losses) > 0 {
		parts[0] = "**Destroys data**"
	}
	if len(s.Up.Rewrites) > 0 {
		parts[1] += fmt.Sprintf(" and rewrites %d", len(s.Up.Rewrites))
	}
	if len(s.Down.Irreversible) > 0 {
		parts[2] = "**cannot be undone**"
	} else if len(s.Down.Losses) > 0 {
		parts[2] = "can be undone, at a loss"
	}
	return strings.Join(parts, " · ")
}

func count(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func (m *markdown) refactorings(all []ledger.Refactoring) {
	listed, omitted := gen.Outline(all, maxRows)
	if len(listed) > 0 {
		m.line("")
	}
	for _, r := range listed {
		m.line("- %s%s", sentence(r.Statement), reasons(r.Evidence))
	}
	m.more(omitted)
}

func reasons(evidence []string) string {
	if len(evidence) == 0 {
		return ""
	}
	return "<br>*Evidence:* " + text(strings.Join(evidence, "; "))
}

func (m *markdown) more(omitted int) {
	if omitted > 0 {
		m.line("\nAnd %d more.", omitted)
	}
}

func (m *markdown) questions(questions []diff.Question) {
	if len(questions) > 0 {
		m.line("\n#### Open questions")
	}
	for _, q := range questions[:min(len(questions), maxRows/2)] {
		m.line("\n%s\n", text(q.Text))
		for i, c := range q.Choices {
			also := ""
			if len(c.Also) > 0 {
				also = fmt.Sprintf(" and %d more like it", len(c.Also))
			}
			m.line("%d. %s%s%s", i+1, code(c.Statement.String()), also, reasons(c.Evidence))
		}
	}
	m.more(len(questions) - maxRows/2)
}

func (m *markdown) effects(up ledger.Effects) {
	m.list("Where the data goes", up.Flows, maxRows, code)
	if len(up.Guards) > 0 {
		m.line("\n#### Guards\n\nThe migration stops, and changes nothing, if it finds any of these.\n")
		m.line("| Statement | Stops on | Remedy |\n|---|---|---|")
		cell := strings.NewReplacer("|", `\|`).Replace
		for _, g := range up.Guards[:min(len(up.Guards), maxRows)] {
			m.line("| %s | %s | %s |", cell(code(g.Statement)), text(g.Problem), text(g.Remedy))
		}
		m.more(len(up.Guards) - maxRows)
	}
	m.line("\n#### Locks and rewrites\n")
	m.line("- Reads and writes wait for: %s", tables(up.Locks))
	m.line("- Every row is written again in: %s", tables(up.Rewrites))
	if len(up.Losses) == 0 {
		m.line("\n#### What is lost\n\nNothing.")
	}
	m.list("What is lost", up.Losses, len(up.Losses), text)
	m.list("Notes", up.Notes, maxRows, text)
}

func tables(names []string) string {
	switch {
	case len(names) == 0:
		return "no existing table"
	case len(names) > maxRows:
		return fmt.Sprintf("%s, with %d more", series(names[:maxRows]), len(names)-maxRows)
	}
	return series(names)
}

func (m *markdown) wayDown(down ledger.Effects) {
	m.line("\n#### Undoing it\n")
	switch {
	case len(down.Irreversible) > 0:
		m.line("It cannot be undone:")
		m.items(down.Irreversible, maxRows, text)
	case len(down.Losses) > 0:
		m.line("%s undoes it, and destroys:", code("lockstep down --force"))
		m.items(down.Losses, maxRows, text)
	default:
		m.line("%s undoes it, and loses nothing.", code("lockstep down"))
	}
}

func (m *markdown) list(title string, items []string, limit int, format func(string) string) {
	if len(items) > 0 {
		m.line("\n#### %s", title)
		m.items(items, limit, format)
	}
}

func (m *markdown) items(items []string, limit int, format func(string) string) {
	m.line("")
	for _, item := range items[:min(len(items), limit)] {
		m.line("- %s", format(item))
	}
	m.more(len(items) - limit)
}

// The empty comments keep a forge from linking addresses and notifying people.
var escapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "<", "&lt;", ">", "&gt;", "&", "&amp;",
	"|", `\|`, "~", `\~`, "$", `\$`, "#", `\#<!---->`, "@", "@<!---->", "://", ":<!---->//",
)

// text makes any text stand for itself within a line.
func text(s string) string { return escapes.Replace(strings.TrimSpace(textfile.Line(s))) }

// code makes any text a code span.
func code(s string) string {
	s, fence := textfile.Line(s), "`"
	for strings.Contains(s, fence) {
		fence += "`"
	}
	if len(fence) > 1 {
		s = " " + s + " "
	}
	return fence + s + fence
}
