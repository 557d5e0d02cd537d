package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/lockstep-go/lockstep/internal/deploy"
	"github.com/lockstep-go/lockstep/migrate"
)

const (
	contractAdvice = "Once the old version of the application is gone, run lockstep apply --contract."
	// The least time between two reports of a Go step, on a terminal and in a log.
	barInterval = 100 * time.Millisecond
	logInterval = 10 * time.Second
)

// eventPrinter prints what a deploy command does: results on stdout, and the rest on stderr.
type eventPrinter struct {
	stdout, stderr io.Writer
	columns        int    // of the terminal that stderr is, or 0
	sqlDir         string // where planned files are read from; empty to print only their names
	acted          bool
	barShown       bool
	first, shown   migrate.Event // reports of the running step
	err            error
}

func newEventPrinter(stdout, stderr io.Writer) *eventPrinter {
	p := &eventPrinter{stdout: stdout, stderr: stderr}
	if file, ok := stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		if p.columns, _, _ = term.GetSize(int(file.Fd())); p.columns <= 0 {
			p.columns = 80
		}
	}
	return p
}

func (p *eventPrinter) showSQLFrom(dir string) { p.sqlDir = dir }

// Write prints on stderr, in place of the bar.
func (p *eventPrinter) Write(text []byte) (int, error) {
	p.clearBar()
	return p.stderr.Write(text)
}

func (p *eventPrinter) clearBar() {
	if p.barShown {
		fmt.Fprint(p.stderr, "\r\x1b[K")
		p.barShown = false
	}
}

func (p *eventPrinter) result(format string, args ...any) {
	p.clearBar()
	p.acted = true
	fmt.Fprintf(p.stdout, format+"\n", args...)
}

// finish returns the command's error, and prints idle if it succeeded with nothing to do.
func (p *eventPrinter) finish(err error, idle string) error {
	p.clearBar()
	if err != nil {
		return err
	}
	if !p.acted {
		p.result("%s", idle)
	}
	return p.err
}

func (p *eventPrinter) print(e migrate.Event) {
	took := e.Elapsed.Round(time.Millisecond)
	switch e.Kind {
	case deploy.Building:
		fmt.Fprintf(p, "building the migrations package, for the Go step of %s\n", e.File)
	case migrate.Waiting:
		fmt.Fprintln(p, "waiting for another process to finish migrating")
	case migrate.Retrying:
		fmt.Fprintf(p, "retrying %s: %s\n", e.File, strings.TrimPrefix(e.Reason, e.File+": "))
	case migrate.StepStarted:
		p.first, p.shown = migrate.Event{}, migrate.Event{}
	case migrate.StepAdvanced:
		p.advance(e)
	case migrate.StepFinished:
		p.result("ran %s on %s (%s)", e.Step, rowCount(e.Done, 0), took)
	case migrate.FileApplied:
		p.result("applied %s (%s)", e.File, took)
	case migrate.FileUndone:
		p.result("undid %s (%s)", e.File, took)
	case migrate.FileMarked:
		p.result("marked %s as applied", e.File)
	case migrate.FileHeld:
		p.result("stopped short of %s. %s", e.File, contractAdvice)
	case migrate.Planned:
		p.plan(e)
	}
}

func (p *eventPrinter) plan(e migrate.Event) {
	switch {
	case p.sqlDir == "":
		p.result("would mark %s as applied", e.File)
	case e.Step != "":
		p.result("-- would run the Go step %s\n", e.Step)
	default:
		text, err := os.ReadFile(filepath.Join(p.sqlDir, e.File))
		if err != nil {
			p.err = err
		}
		p.result("-- would run %s\n%s", e.File, text)
	}
}

func (p *eventPrinter) advance(e migrate.Event) {
	if p.first.Kind == "" {
		p.first = e
	}
	switch since := e.Elapsed - p.shown.Elapsed; {
	case p.columns > 0 && (since >= barInterval || !p.barShown):
		line := []rune(progressBar(e.Done, e.Total) + progressText(p.first, e) + "  " + e.Step)
		fmt.Fprintf(p.stderr, "\r%s\x1b[K", string(line[:min(len(line), p.columns-1)]))
		p.shown, p.barShown = e, true
	case p.columns == 0 && since >= logInterval:
		fmt.Fprintf(p, "%s: %s\n", e.Step, progressText(p.first, e))
		p.shown = e
	}
}

func progressBar(done, total int64) string {
	const width = 12
	if total <= 0 {
		return ""
	}
	filled := int(width * max(0, min(done, total)) / total)
	return "[" + strings.Repeat("#", filled) + strings.Repeat("-", width-filled) + "] "
}

// progressText measures the rate from the first report, since a resumed step does not start at zero.
func progressText(first, now migrate.Event) string {
	text := rowCount(now.Done, now.Total)
	if now.Done <= first.Done || now.Elapsed <= first.Elapsed {
		return text
	}
	rate := float64(now.Done-first.Done) / (now.Elapsed - first.Elapsed).Seconds()
	text += ", " + thousands(int64(rate+0.5)) + "/s"
	if now.Total > now.Done {
		text += fmt.Sprintf(", %s left", time.Duration(float64(now.Total-now.Done)/rate+0.5)*time.Second)
	}
	return text
}

// rowCount leaves out a total that is unknown, or that the count has outgrown.
func rowCount(done, total int64) string {
	switch {
	case total > 0 && total >= done:
		return fmt.Sprintf("%s of %s rows", thousands(done), thousands(total))
	case done == 1:
		return "1 row"
	}
	return thousands(done) + " rows"
}

func thousands(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}
