package rebase

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// table is what the table and the columns of a class are called now, by their names in our SQL.
type table struct {
	name    string
	columns map[string]column
}

// column is a column and its field as they are now; zero if they are gone.
type column struct {
	name  string
	field element
}

// scope is what the names in one statement's SQL may mean.
type scope struct {
	from, to *model.Model
	follow   func(element) element
	// classes are those that the statement names, the source first.
	classes []*model.Class
	// read are the fields, by today's names, whose columns the SQL has turned out to mention.
	read []element
}

// respell rewrites the SQL in s, which translates original, in today's table and
// column names. It returns the fields of the current model that the SQL reads.
func (j *junction) respell(s *statement.Statement, original statement.Statement) ([]element, error) {
	if len(s.Using)+len(s.Back)+len(s.Mapping.SQL) == 0 {
		return nil, nil
	}
	old := newScope(j.ours, j.current, func(e element) element { return j.trail(e).to })
	next := newScope(j.next, j.merged, j.fromOurs.of)
	olds, news := sides(&original)
	for _, name := range olds {
		e, _, _ := within(j.before, *name)
		old.add(e.owner)
	}
	for _, name := range news {
		e, _, _ := within(j.after, *name)
		old.add(j.origins[element{owner: e.owner}].owner)
		if c := next.add(e.owner); c != nil && s.Verb == statement.Link {
			if f := c.Field(model.PropertyName(e.member)); f.Exists() && f.Association != nil {
				old.add(j.origins[element{owner: string(f.Association.Target)}].owner)
			}
		}
	}
	var problems model.Problems
	rewrite := func(in *scope, sql *model.Expression) bool {
		if err := in.rewrite(sql); err != nil {
			problems.Add(s.Pos, "%v; delete this line, and give the statement in today's names with --do", err)
		}
		return true
	}
	forth, back := old, next
	switch s.Verb {
	case statement.Before:
		back = old
	case statement.Ensures, statement.After:
		forth = next
	}
	s.Using = keep(s.Using, func(sql *model.Expression) bool { return rewrite(forth, sql) })
	s.Back = keep(s.Back, func(sql *model.Expression) bool { return rewrite(back, sql) })
	rewrite(old, &s.Mapping.SQL)
	return old.read, problems.Err()
}

func newScope(from, to ledger.Snapshot, follow func(element) element) *scope {
	return &scope{from: from.Model(), to: to.Model(), follow: follow}
}

func (s *scope) add(name string) *model.Class {
	c := s.from.Class(model.ClassName(name))
	if c != nil && !slices.Contains(s.classes, c) {
		s.classes = append(s.classes, c)
	}
	return c
}

func (s *scope) table(c *model.Class) table {
	t := table{name: c.Table, columns: map[string]column{}}
	if now := s.to.Class(model.ClassName(s.follow(element{owner: string(c.Name)}).owner)); now != nil {
		t.name = now.Table
	}
	for _, f := range s.from.Visible(c) {
		// A column that is gone is marked, since its name may have been given to another.
		t.columns[columnOf(f.Property)] = column{}
		e := s.follow(element{string(f.Class.Name), string(f.Name)})
		if now := s.to.Class(model.ClassName(e.owner)); now != nil && now.Field(model.PropertyName(e.member)).Exists() {
			t.columns[columnOf(f.Property)] = column{columnOf(now.Field(model.PropertyName(e.member)).Property), e}
		}
	}
	delete(t.columns, "")
	return t
}

// word is an identifier in SQL, with the tokens on both sides of it.
type word struct {
	token                    *sqltext.Token
	qualifier, before, after string
}

func (w word) namesTable() bool {
	return w.after == "." || slices.Contains([]string{"from", "join", "update", "into", "table"}, w.before)
}

func words(tokens []sqltext.Token) []word {
	var solid []*sqltext.Token
	for i := range tokens {
		if tokens[i].Kind != sqltext.Space {
			solid = append(solid, &tokens[i])
		}
	}
	at := func(i int) sqltext.Token {
		if i < 0 || i >= len(solid) {
			return sqltext.Token{}
		}
		return *solid[i]
	}
	var all []word
	for i, t := range solid {
		w := word{token: t, before: strings.ToLower(at(i - 1).Text), after: at(i + 1).Text}
		if w.before == "." {
			w.qualifier = at(i - 2).Name()
		}
		if t.Name() != "" && !sqltext.Keyword([]sqltext.Token{at(i - 1), *t}, 1) && (w.after != "(" || w.before == "into") && w.before != ":" {
			all = append(all, w)
		}
	}
	return all
}

func (s *scope) rewrite(sql *model.Expression) error {
	tokens, err := sqltext.Tokens(string(*sql))
	if err != nil || len(s.classes) == 0 {
		return nil // generating will say what is wrong with it
	}
	all := words(tokens)
	named := s.tablesIn(all)
	for _, w := range all {
		name := w.token.Name()
		if c := named[name]; c != nil && w.namesTable() {
			name = s.table(c).name
		} else if name, err = s.column(w, named); err != nil {
			return err
		}
		if name != w.token.Name() {
			w.token.Text = spelled(name)
		}
	}
	var out strings.Builder
	for _, t := range tokens {
		out.WriteString(t.Text)
	}
	*sql = model.Expression(out.String())
	return nil
}

// The only reserved words with an underscore are such as current_date and session_user.
var (
	compound = regexp.MustCompile(`^[a-z][a-z0-9]*(_[a-z0-9]+)+$`)
	reserved = regexp.MustCompile(`^current_|_user$`)
)

// spelled quotes a name unless it plainly needs no quotes, which read badly inside a statement's.
func spelled(name string) string {
	if compound.MatchString(name) && !reserved.MatchString(name) {
		return name
	}
	return sqltext.Ident(name)
}

// tablesIn returns the classes whose tables the words may name, by those names.
func (s *scope) tablesIn(all []word) map[string]*model.Class {
	mentioned := map[string]bool{}
	for _, w := range all {
		mentioned[w.token.Name()] = mentioned[w.token.Name()] || w.namesTable() || w.before == ","
	}
	named := map[string]*model.Class{}
	for _, c := range s.from.Classes {
		if mentioned[c.Table] {
			named[c.Table] = c
		}
	}
	return named
}

// column returns today's name for a word that may be a column.
func (s *scope) column(w word, named map[string]*model.Class) (string, error) {
	name, candidates := w.token.Name(), slices.Clone(s.classes)
	switch {
	case w.after == ".":
		return name, nil
	case named[w.qualifier] != nil:
		candidates = []*model.Class{named[w.qualifier]}
	case w.qualifier == "src", w.qualifier == "" && len(named) == 0:
		candidates = candidates[:1]
	case w.qualifier == "dst":
		candidates = candidates[len(candidates)-1:]
	default:
		for _, c := range named {
			candidates = append(candidates, c)
		}
	}
	var meanings []string
	for _, c := range candidates {
		if now, ok := s.table(c).columns[name]; ok {
			meanings, s.read = append(meanings, now.name), append(s.read, now.field)
		}
	}
	switch {
	case len(meanings) == 0:
		return name, nil
	case len(slices.Compact(meanings)) > 1:
		return "", fmt.Errorf("the other branch has changed a column %q, and this statement may mean that one or another", name)
	case meanings[0] == "":
		return "", fmt.Errorf("this statement reads the column %q, which the other branch has moved or removed", name)
	}
	return meanings[0], nil
}
