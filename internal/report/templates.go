package report

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/internal/textfile"
	"github.com/lockstep-go/lockstep/templates"
	"github.com/lockstep-go/lockstep/templates/user"
)

// Templates lists the built-in refactorings and the templates, each with its summary.
func Templates(all []*user.Template) string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Built in:")
	for _, t := range templates.Catalogue() {
		fmt.Fprintf(table, "  %s\t%s\n", t.Verb, t.Summary)
	}
	for i, t := range all {
		if i == 0 || t.Shipped != all[i-1].Shipped {
			fmt.Fprintln(table, map[bool]string{false: "\nThis project's templates:", true: "\nShipped templates:"}[t.Shipped])
		}
		fmt.Fprintf(table, "  %s\t%s\n", t.Name, textfile.Line(t.Description[0]))
	}
	table.Flush()
	return b.String()
}

// BuiltIn shows how a built-in refactoring is written, and its contracts.
func BuiltIn(t *templates.Template) string {
	return t.Verb.Usage() + "\n\n" + t.Summary + "\n" + headed("Requires", t.Requires) + headed("Ensures", t.Ensures)
}

// Template shows how a template is applied, its parameters and its contracts.
func Template(t *user.Template) string {
	text := "apply " + t.Usage() + "\n"
	for _, paragraph := range t.Description {
		text += "\n" + folded(textfile.Line(paragraph)) + "\n"
	}
	text += headed("Parameters", t.Parameters()) + headed("Requires", t.Contracts(statement.Requires)) + headed("Ensures", t.Contracts(statement.Ensures))
	if t.Shipped {
		return text
	}
	return text + "\nDefined at " + textfile.Line(t.Pos.String()) + ".\n"
}

func headed(title string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	text := "\n" + title + ":\n"
	for _, item := range items {
		text += "  " + textfile.Line(item) + "\n"
	}
	return text
}

// folded breaks a paragraph into lines for a terminal.
func folded(paragraph string) string {
	const width = 90
	var lines []string
	for _, word := range strings.Fields(paragraph) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
