package main

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/lockstep-go/lockstep/migrate"
)

// playResumedStep reports a step that starts at a quarter, and gains another in 20 seconds.
func playResumedStep(p *eventPrinter) {
	p.print(migrate.Event{Kind: migrate.StepStarted, Step: "Split"})
	p.print(migrate.Event{Kind: migrate.StepAdvanced, Step: "Split", Done: 250_000, Total: 1e6, Elapsed: time.Second})
	p.print(migrate.Event{Kind: migrate.StepAdvanced, Step: "Split", Done: 500_000, Total: 1e6, Elapsed: 21 * time.Second})
	p.print(migrate.Event{Kind: migrate.StepFinished, Step: "Split", Done: 1e6, Elapsed: time.Minute})
}

func TestProgressBarOnATerminal(t *testing.T) {
	t.Setenv("TERM", "xterm")
	screen, terminal, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer screen.Close()
	shown := make(chan []byte)
	go func() {
		text, _ := io.ReadAll(screen) // closing the terminal ends it with an error
		shown <- text
	}()
	playResumedStep(newEventPrinter(terminal, terminal))
	terminal.Close()
	want := "\r[######------] 500,000 of 1,000,000 rows, 12,500/s, 40s left  Split\x1b[K\r\x1b[Kran Split on 1,000,000 rows (1m0s)"
	if text := string(<-shown); !strings.Contains(text, want) {
		t.Errorf("got %q, want %q", text, want)
	}
}

func TestProgressInALog(t *testing.T) {
	var log strings.Builder
	playResumedStep(newEventPrinter(&log, &log))
	if want := "Split: 500,000 of 1,000,000 rows, 12,500/s, 40s left\nran Split on 1,000,000 rows (1m0s)\n"; log.String() != want {
		t.Errorf("got %q, want %q", &log, want)
	}
}
