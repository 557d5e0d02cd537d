package preflight

import (
	"fmt"
	"io"
	"strings"

	"github.com/lockstep-go/lockstep/internal/inspect"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Print writes the report for a terminal.
func (r *Report) Print(w io.Writer) {
	line := func(label, text string) { fmt.Fprintf(w, "  %-8s %s\n", label, textfile.Line(text)) }
	fmt.Fprintf(w, "%s: %s\n", r.Database, r.verdict())
	if r.Error != "" {
		line("error", r.Error)
	}
	for _, g := range r.Guards {
		g.print(w, line)
	}
	if len(r.Guards) > 0 {
		line("guards", fmt.Sprintf("%d of %d passed", r.Count(Passed), len(r.Guards)))
	}
	for _, d := range r.Drift {
		switch d.Verdict {
		case inspect.Extra:
			line("extra", d.String()+" is not in the model")
		case inspect.Missing:
			line("drift", d.String()+" is missing")
		default:
			line("drift", d.String())
		}
	}
	for _, l := range r.Locks {
		line("locks", l.String())
	}
	for _, loss := range r.Losses {
		line("at risk", loss)
	}
	for _, note := range r.Notes {
		line("note", note)
	}
	if len(r.Later) > 0 {
		line("later", "not checked: "+strings.Join(r.Later, ", "))
	}
}

func (r *Report) verdict() string {
	switch {
	case r.Count(Failed)+r.Count(Broken) > 0:
		return r.Next + " would stop"
	case r.Error != "":
		return "not ready"
	case !r.OK:
		return "the schema has drifted; mend it, or add --allow-drift"
	case r.Next == "":
		return "nothing to apply"
	}
	return "nothing found that would stop " + r.Next
}

func (g Guard) print(w io.Writer, line func(label, text string)) {
	what := g.Statement + ": " + g.Problem
	switch g.Outcome {
	case Unknown:
		line("unknown", what+": only the migration can tell")
	case Broken:
		line("error", what+": "+g.Error)
	case Failed:
		line("failed", fmt.Sprintf("%s: %d", what, g.Count))
		line("", "First: "+strings.Join(g.Keys, ", ")+". "+g.Remedy+" To list them:")
		const margin = "             "
		fmt.Fprintln(w, margin+strings.ReplaceAll(g.Rows, "\n", "\n"+margin)+";")
	}
}

func (l Lock) String() string {
	size, units := float64(l.Bytes)/1024, []string{"kB", "MB", "GB", "TB"}
	for size >= 10*1024 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	text := fmt.Sprintf("%s: %.0f %s", l.Table, size, units[0])
	if l.Rows >= 0 {
		text += fmt.Sprintf(", about %d rows", l.Rows)
	}
	if l.Rewritten {
		text += ", rewritten"
	}
	return text
}
