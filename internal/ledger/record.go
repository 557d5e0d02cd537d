package ledger

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/planner"
	"github.com/lockstep-go/lockstep/internal/statement"
	"github.com/lockstep-go/lockstep/templates"
)

// Record is the content of plans/NAME.json: what tools need to know about a
// migration without planning it again.
type Record struct {
	Format int `json:"format"`
	// Previous is the plan that this one follows; empty for the first. It comes
	// early in the file so that ReadPrevious can stop there.
	Previous Name `json:"previous"`
	Name     Name `json:"-"` // from the file's name
	// Replaces are the names that the migration had before it was rebased.
	Replaces []Name  `json:"replaces,omitempty"`
	Options  Options `json:"options,omitzero"`
	// Adopts marks the plan that describes a database which existed before.
	Adopts bool `json:"adopts,omitempty"`
	// Files are the generated files of the migration, less the plan and this record.
	Files []File `json:"files,omitempty"`
	// Answers are the statements that the author gave, as given, and then what their templates expanded to.
	Answers      []statement.Statement `json:"answers,omitempty"`
	Refactorings []Refactoring         `json:"refactorings,omitempty"`
	Up           Effects               `json:"up,omitzero"`
	Down         Effects               `json:"down,omitzero"`
	Delta
}

// Options are the flags of generate that shape a migration.
type Options struct {
	Name   string `json:"name,omitempty"` // as given; empty if the title was derived
	Data   Data   `json:"data,omitempty"`
	Online bool   `json:"online,omitempty"`
}

// Data is the language in which data is moved. The zero value means DataSQL.
type Data string

// The languages.
const (
	DataSQL Data = "sql"
	DataGo  Data = "go"
)

// File is a generated file.
type File struct {
	Path string `json:"path"`
	// Digest tells whether the file has been edited since. It is empty for a
	// scaffold, which is the user's to edit and outlives the migration.
	Digest string `json:"digest,omitempty"`
}

// Refactoring is a statement of the plan, and why Lockstep believes it.
type Refactoring struct {
	Statement statement.Statement `json:"statement"`
	Carries   []templates.Carry   `json:"carries,omitempty"`
	Evidence  []string            `json:"evidence,omitempty"`
}

// Effects are what running a migration, or its way down, does to a database.
// The members mean what those of planner.Plan do.
type Effects struct {
	Guards       []*planner.Guard `json:"guards,omitempty"`
	Flows        []string         `json:"flows,omitempty"`
	Locks        []string         `json:"locks,omitempty"`
	Rewrites     []string         `json:"rewrites,omitempty"`
	Losses       []string         `json:"losses,omitempty"`
	Notes        []string         `json:"notes,omitempty"`
	Irreversible []string         `json:"irreversible,omitempty"`
}

// SQL returns the names of the files that Atlas runs, in order. There are none
// if the change left the database as it was.
func (r *Record) SQL() []Name {
	var names []Name
	for _, f := range r.Files {
		if name, ok := strings.CutSuffix(f.Path, ".sql"); ok && path.Dir(f.Path) == "." {
			names = append(names, Name(name))
		}
	}
	return names
}

// Statements returns the statements of the plan.
func (r *Record) Statements() []statement.Statement {
	statements := make([]statement.Statement, len(r.Refactorings))
	for i, refactoring := range r.Refactorings {
		statements[i] = refactoring.Statement
	}
	return statements
}

// States reports whether statements are those of the plan, in its order.
func (r *Record) States(statements []statement.Statement) bool {
	return slices.EqualFunc(statements, r.Refactorings, func(s statement.Statement, own Refactoring) bool {
		return s.String() == own.Statement.String()
	})
}

// Digest returns the digest of one of the record's files, once Files has their
// paths. It does not depend on the version stamps, so that the rest of the
// record does not either, nor on line ends.
func (r *Record) Digest(data []byte) string {
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	for _, name := range append(r.SQL(), r.Name) {
		data = bytes.ReplaceAll(data, []byte(name.Version()), []byte("V"))
	}
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:8])
}

// Encode returns the file. Equal records give equal bytes.
func (r Record) Encode() []byte {
	r.Format = Format
	return layOut(compact(&r))
}

// DecodeRecord reads the record of the plan name. The error is a model.Problem.
func DecodeRecord(name Name, file string, data []byte) (*Record, error) {
	r := &Record{Name: name}
	if err := decode(file, data, r, &r.Format); err != nil {
		return nil, err
	}
	if err := errors.Join(r.Before.wellFormed(), r.After.wellFormed(), r.wellFormed()); err != nil {
		return nil, damaged(model.Position{File: file}, err)
	}
	return r, nil
}

func (r *Record) wellFormed() error {
	for _, f := range r.Files {
		// Amend and rebase delete these files.
		if dir := path.Dir(f.Path); !fs.ValidPath(f.Path) || strings.ContainsAny(f.Path, `\:`) || dir != "." && dir != DownDir {
			return fmt.Errorf("%q is no file of the migration folder", f.Path)
		}
	}
	for _, guard := range slices.Concat(r.Up.Guards, r.Down.Guards) {
		if guard == nil {
			return errors.New("a guard is null")
		}
	}
	return nil
}

// ReadPrevious returns a record's Previous, reading no more of it than that
// takes. It fails on a record that is not laid out as Encode does it.
func ReadPrevious(record io.Reader) (previous Name, ok bool) {
	decoder := json.NewDecoder(record)
	for _, want := range []json.Token{json.Delim('{'), "format", float64(Format), "previous"} {
		if token, err := decoder.Token(); err != nil || token != want {
			return "", false
		}
	}
	err := decoder.Decode(&previous)
	return previous, err == nil
}
