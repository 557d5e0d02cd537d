package project

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/lockstep-go/lockstep/gen"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// New adds a migration for the author to write in SQL, after all the others.
func (p *Project) New(ctx context.Context, title string) (*Outcome, error) {
	return p.write(ctx, func(a *author) error {
		if _, err := a.writer.Sound(); err != nil {
			return err
		}
		version, err := a.nextVersion()
		if err != nil {
			return err
		}
		name := ledger.NameOf(version, title)
		up, down := gen.HandWritten(name)
		a.edit.Put(name.SQL(), up)
		a.edit.Put(name.Down(), down)
		return a.complete()
	})
}

// Hash brings atlas.sum up to date with files that were written or edited by
// hand. It first converts those to UTF-8 with LF line ends, as git would
// otherwise change them after they were hashed.
func (p *Project) Hash(ctx context.Context) (*Outcome, error) {
	return p.write(ctx, func(a *author) error {
		var problems model.Problems
		lock, err := a.writer.Lock()
		if err == nil {
			err = a.writer.CheckChain(lock)
		}
		names, hashErr := a.writer.Unhashed()
		problems.Include(err, hashErr, a.writer.CheckVersions())
		for _, name := range names {
			problems.Include(a.normalize(name.SQL()))
			if a.writer.Has(name.Down()) {
				problems.Include(a.normalize(name.Down()))
			}
		}
		if len(problems) > 0 {
			return problems.Err()
		}
		return a.complete()
	})
}

func (a *author) normalize(file string) error {
	data, err := a.writer.ReadFile(file)
	if err != nil {
		return err
	}
	text, err := textfile.Decode(a.writer.At(file).File, data)
	if err != nil {
		return err
	}
	if text != "" && !strings.HasSuffix(text, "\n") && strings.Contains(text[strings.LastIndexByte(text, '\n')+1:], "--") {
		text += "\n" // Atlas takes a last comment without one for a statement
	}
	a.edit.Put(file, []byte(text))
	return ledger.Conflict(a.writer.At(file).File, text)
}

var tableStatement = regexp.MustCompile(`(?i)\b(create|drop)\s+(?:unlogged\s+)?table\s+(?:if\s+(?:not\s+)?exists\s+)?(?:(?:"public"|public)\.)?("(?:[^"]|"")+"|[\pL\w$]+)`)

// checkFirst refuses a first migration that would create tables which the
// folder's own files have created already.
func (a *author) checkFirst(target ledger.Snapshot) error {
	created := map[string]string{}
	for _, name := range a.writer.SQL {
		data, err := a.writer.ReadFile(name.SQL())
		if err != nil {
			return err
		}
		for _, match := range tableStatement.FindAllStringSubmatch(withoutComments(string(data)), -1) {
			table := sqltext.Token{Kind: sqltext.Word, Text: match[2]}
			if match[2][0] == '"' {
				table.Kind = sqltext.Quoted
			}
			if created[table.Name()] = name.SQL(); strings.EqualFold(match[1], "drop") {
				delete(created, table.Name())
			}
		}
	}
	for _, c := range target.Classes {
		if file, ok := created[c.Table]; ok {
			return model.Problem{Pos: a.writer.At(file), Message: fmt.Sprintf("this file creates the table %q of %s, so a first migration must not create it again; "+
				"adopt a database that has run these files, with \"lockstep init --url URL\"", c.Table, c.Name)}
		}
	}
	return nil
}

func withoutComments(sql string) string {
	tokens, err := sqltext.Tokens(sql)
	if err != nil {
		return sql
	}
	var b strings.Builder
	for _, t := range tokens {
		if t.Kind == sqltext.Space {
			t.Text = " "
		}
		b.WriteString(t.Text)
	}
	return b.String()
}
