package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/project"
	"github.com/lockstep-go/lockstep/internal/report"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// How many statements and questions a terminal is shown. Files have them all.
const (
	maxStatements = 12
	maxQuestions  = 25
)

// printOutcome says what a command has understood and written, or else idle. It
// returns the status for open questions.
func printOutcome(cmd *cobra.Command, o *project.Outcome, idle string) error {
	if len(o.Questions) > 0 {
		printQuestions(cmd.ErrOrStderr(), o)
		return statusAnswersNeeded
	}
	out := cmd.OutOrStdout()
	for _, record := range o.Records {
		printRecord(out, record)
	}
	for _, files := range []struct {
		verb  string
		paths []string
	}{{"removed", o.Removed}, {"wrote", o.Added}, {"updated", o.Updated}} {
		for _, path := range files.paths {
			fmt.Fprintf(out, "%-7s %s\n", files.verb, textfile.Line(path))
		}
	}
	if !o.Any() {
		fmt.Fprintln(out, idle)
	}
	for _, note := range o.Notes {
		fmt.Fprintln(out, textfile.Line(note))
	}
	return nil
}

func printRecord(out io.Writer, record *ledger.Record) {
	listed, omitted := gen.Outline(record.Refactorings, maxStatements)
	for _, r := range listed {
		fmt.Fprintln(out, textfile.Line(r.Statement.String()))
	}
	if omitted > 0 {
		fmt.Fprintf(out, "and %d more, listed in the plan\n", omitted)
	}
	for _, loss := range record.Up.Losses {
		fmt.Fprintln(out, "Data at risk:", textfile.Line(loss))
	}
	if len(record.SQL()) == 0 {
		fmt.Fprintln(out, "The database stays as it is, so there is a plan but no SQL.")
	}
	fmt.Fprintln(out)
}

func printQuestions(out io.Writer, o *project.Outcome) {
	for _, q := range o.Questions[:min(len(o.Questions), maxQuestions)] {
		fmt.Fprintln(out, report.Question(q))
	}
	needs := "1 question needs an answer"
	if len(o.Questions) > 1 {
		needs = fmt.Sprintf("%d questions need answers", len(o.Questions))
	}
	fmt.Fprintf(out, "%s, so no migration was written.\nUncomment your choices in %s and run this again, or give them with --do.\n", needs, o.QuestionsFile)
}
