package migrate

import (
	"context"
	"log/slog"
	"time"
)

// EventKind says what an Event reports.
type EventKind string

// The kinds of Event. Later releases may add more.
const (
	Waiting      EventKind = "waiting"       // another process is migrating
	Planned      EventKind = "planned"       // under DryRun, File or its Step would run
	FileStarted  EventKind = "file started"  // File is about to run
	FileApplied  EventKind = "file applied"  // it is committed and recorded
	FileUndone   EventKind = "file undone"   // its down file is committed
	FileMarked   EventKind = "file marked"   // Baseline recorded it without running it
	FileHeld     EventKind = "file held"     // Up stopped short of it; see Contract
	StepStarted  EventKind = "step started"  // Step is about to run, before File
	StepAdvanced EventKind = "step advanced" // it has handled Done of Total rows
	StepFinished EventKind = "step finished" // it returned with no error
	Retrying     EventKind = "retrying"      // File or its Step will be tried again, for Reason
)

// Event is something that happened while migrating.
type Event struct {
	Kind    EventKind     `json:"kind"`
	File    string        `json:"file,omitempty"`
	Step    string        `json:"step,omitempty"`
	Done    int64         `json:"done,omitempty"`
	Total   int64         `json:"total,omitempty"`   // 0 if unknown
	Elapsed time.Duration `json:"elapsed,omitempty"` // since the file or step started
	Reason  string        `json:"reason,omitempty"`
}

func (s settings) emit(ctx context.Context, e Event) {
	s.logger.LogAttrs(ctx, e.level(), "migrate: "+string(e.Kind), e.attributes()...)
	if s.progress != nil {
		s.progress(e)
	}
}

func (e Event) level() slog.Level {
	switch e.Kind {
	case StepAdvanced:
		return slog.LevelDebug
	case Retrying:
		return slog.LevelWarn
	}
	return slog.LevelInfo
}

func (e Event) attributes() (attributes []slog.Attr) {
	add := func(present bool, a ...slog.Attr) {
		if present {
			attributes = append(attributes, a...)
		}
	}
	add(e.File != "", slog.String("file", e.File))
	add(e.Step != "", slog.String("step", e.Step))
	add(e.Done+e.Total > 0, slog.Int64("done", e.Done), slog.Int64("total", e.Total))
	add(e.Elapsed > 0, slog.Duration("elapsed", e.Elapsed))
	add(e.Reason != "", slog.String("reason", e.Reason))
	return attributes
}
