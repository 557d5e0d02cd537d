package migrate

import (
	"context"
	"slices"
	"time"
)

// State is where a migration stands in a database.
type State string

// The states. Later releases may add more.
const (
	Pending     State = "pending"
	Partial     State = "partial"     // some of its statements are committed
	Backfilling State = "backfilling" // it is next, and its Go steps have started but not finished
	Held        State = "held"        // it is next, and waits only for the Contract option
	Applied     State = "applied"
	Baselined   State = "baselined" // it counts as applied, but did not run here
	Changed     State = "changed"   // it is applied, but the file is no longer the one that ran
	Unknown     State = "unknown"   // it is applied, but is not in the folder
)

// Migration is a file and its state.
type Migration struct {
	Version   string       `json:"version"`
	File      string       `json:"file"`
	State     State        `json:"state"`
	AppliedAt time.Time    `json:"applied_at,omitzero"`
	Contract  bool         `json:"contract,omitempty"` // it ends an online migration
	Steps     []StepStatus `json:"steps,omitempty"`    // the Go steps before it, until it is applied
	// For a Partial one: how many of its statements are committed, and why the next one failed.
	Committed  int    `json:"committed,omitempty"`
	Statements int    `json:"statements,omitempty"`
	Error      string `json:"error,omitempty"`
}

// Outstanding reports whether Up has yet to apply it.
func (m Migration) Outstanding() bool {
	return slices.Contains([]State{Pending, Partial, Backfilling, Held}, m.State)
}

// Status lists the migrations in order. It writes nothing and takes no lock.
// Where Up would refuse with ErrHistory, it returns that error along with the list.
func Status[D DB](ctx context.Context, db D, source Source, options ...Option) (list []Migration, err error) {
	err = withSession(ctx, db, source, options, func(s *session) error {
		h, err := s.readHistory(ctx)
		if err != nil {
			return err
		}
		for _, e := range h {
			list = append(list, e.describe())
		}
		if next := slices.IndexFunc(h, entry.pending); next >= 0 {
			known, err := s.readProgress(ctx, h[next].version)
			if err != nil {
				return err
			}
			list[next].addProgress(known)
		}
		return h.check()
	})
	return list, err
}

func (e entry) describe() Migration {
	m := Migration{Version: e.version, File: e.name(), State: e.state(), Contract: e.file != nil && e.file.contract}
	if e.revision != nil {
		m.AppliedAt = e.revision.ExecutedAt
	}
	if e.partial() {
		m.Committed, m.Statements, m.Error = e.revision.Applied, e.revision.Total, e.revision.Error
	}
	if e.pending() {
		for _, name := range e.file.stepNames() {
			m.Steps = append(m.Steps, StepStatus{Name: name})
		}
	}
	return m
}

func (e entry) state() State {
	switch {
	case e.file == nil:
		return Unknown
	case e.partial():
		return Partial
	case e.pending():
		return Pending
	case e.changed():
		return Changed
	case e.revision == nil || e.baseline():
		return Baselined
	}
	return Applied
}

// addProgress completes the description of the next file to apply.
func (m *Migration) addProgress(known map[string]StepStatus) {
	finished := true
	for i, step := range m.Steps {
		if status, ok := known[step.Name]; ok {
			m.Steps[i] = status
		}
		finished = finished && m.Steps[i].Finished
	}
	switch {
	case m.State != Pending:
	case finished && m.Contract:
		m.State = Held
	case !finished && len(known) > 0:
		m.State = Backfilling
	}
}
