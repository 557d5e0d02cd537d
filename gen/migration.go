package gen

import (
	"slices"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/templates"
)

// Input is a change, and what else goes into its migration.
type Input struct {
	Change *templates.Change
	// Record is filled in but for its Files, Up and Down. Its Name has the first version to use.
	Record ledger.Record
	// Package is the name of the folder's Go package.
	Package string
	// Sources returns the hand-written files of that package. If it is nil, users'
	// functions are neither checked nor scaffolded.
	Sources func() []Source
}

// Migration is all that is written for one change.
type Migration struct {
	Record *ledger.Record
	Files  []File
}

// File is a file of the migration folder.
type File struct {
	Path string // relative to the folder, with slashes
	Data []byte
	// Scaffold marks a file that the user fills in. It is written once, and
	// never overwritten or removed.
	Scaffold bool
}

// Unwritten is the text of the error that a scaffolded function returns until
// the user has written it. The check command looks for it.
const Unwritten = "lockstep: this function has not been written yet"

// Generate plans a change and writes it out. One that leaves the database as it
// is has a plan and a record, but no SQL.
func Generate(in Input) (*Migration, error) {
	stages, sources, err := plan(in)
	if err != nil {
		return nil, err
	}
	record := in.Record
	record.Files, record.Up, record.Down = nil, ledger.Effects{}, ledger.Effects{}
	m := &Migration{Record: &record}
	for _, s := range stages {
		m.Files = append(m.Files, File{Path: s.name.SQL(), Data: upFile(&record, s)}, File{Path: s.name.Down(), Data: downFile(&record, s)})
		addEffects(&record.Up, s.up)
	}
	if record.Options.Online && len(stages) > 1 {
		if record.Up.Guards, err = askable(in, record.Up.Guards); err != nil {
			return nil, err
		}
	}
	for _, s := range slices.Backward(stages) {
		addEffects(&record.Down, s.down)
	}
	m.Files = append(m.Files, sources...)
	m.listFiles()
	m.Files = append(m.Files, File{Path: record.Name.Plan(), Data: planFile(&record)}, File{Path: record.Name.Record(), Data: record.Encode()})
	return m, nil
}

func (m *Migration) listFiles() {
	for _, f := range m.Files {
		m.Record.Files = append(m.Record.Files, ledger.File{Path: f.Path})
	}
	for i, f := range m.Files {
		if !f.Scaffold {
			m.Record.Files[i].Digest = m.Record.Digest(f.Data)
		}
	}
}

func addEffects(e *ledger.Effects, p *planner.Plan) {
	e.Guards = append(e.Guards, p.Guards()...)
	e.Flows, e.Locks, e.Rewrites = union(e.Flows, p.Flows), union(e.Locks, p.Locks), union(e.Rewrites, p.Rewrites)
	e.Losses, e.Notes, e.Irreversible = union(e.Losses, p.Losses), union(e.Notes, p.Notes), union(e.Irreversible, p.Irreversible)
}

// union appends to list what it lacks of more.
func union(list, more []string) []string {
	seen := make(map[string]bool, len(list))
	for _, item := range list {
		seen[item] = true
	}
	for _, item := range more {
		if !seen[item] {
			list, seen[item] = append(list, item), true
		}
	}
	return list
}
