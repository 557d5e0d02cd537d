package verify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// demand is something that the rows must meet beside the schema's constraints.
type demand struct {
	sql   string // fails if they do not
	about string // the statements behind it, and what it looks for
}

// filler inserts worlds in one transaction.
type filler struct {
	*layout
	tx      pgx.Tx
	demands []demand
	// base are the choices of the first world that was taken; nil until then.
	base     choices
	accepted []*world
	probed   map[string]bool
	// refusal is why the last world that was given up could not be taken.
	refusal string
}

// A large model stops at enoughRows, once it has had the worlds of NULLs and of awkward values.
const enoughRows, fewestWorlds = 1000, 4

// fill inserts up to count worlds that meet the demands, and commits them.
func fill(ctx context.Context, conn *pgx.Conn, l *layout, demands []demand, count int) (*filler, error) {
	f := &filler{layout: l, probed: map[string]bool{}}
	return f, pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		f.tx = tx
		for _, d := range demands {
			// What fails with no rows, no row will mend.
			if refused, err := f.try(ctx, d.sql); err != nil {
				return err
			} else if refused == nil {
				f.demands = append(f.demands, d)
			}
		}
		for number := 0; number < count && (number == 0 || f.base != nil); number++ {
			if err := f.settle(ctx, number); err != nil {
				return err
			}
			if number+1 >= fewestWorlds && len(f.accepted)*len(f.accepted[0].rows) >= enoughRows {
				break
			}
		}
		return f.advanceSequences(ctx)
	})
}

// try runs sql and undoes it. It returns the server's refusal apart from other errors.
func (f *filler) try(ctx context.Context, sql string) (*pgconn.PgError, error) {
	refused, err := f.exec(ctx, "SAVEPOINT probe; "+sql)
	if err == nil {
		_, err = f.tx.Exec(ctx, "ROLLBACK TO probe; RELEASE probe")
	}
	return refused, err
}

func (f *filler) exec(ctx context.Context, sql string) (*pgconn.PgError, error) {
	_, err := f.tx.Exec(ctx, sql)
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok && ctx.Err() == nil {
		return refused, nil
	}
	return nil, err
}

// suits reports whether a slot's type takes values of a style.
func (f *filler) suits(ctx context.Context, s *slot, st style) bool {
	if st == null || s.column == nil {
		return st != null || s.optional
	}
	probe := "SELECT " + f.value(s, st, seed{"t", "c", 1}) + "::" + ddl.TypeOf(s.column)
	if s.field.Exists() && s.field.InTable {
		probe = "SELECT " + sqltext.Literal(f.element(s, st, seed{"t", "c", 1})) + "::" + ddl.TypeOf(s.column)
	}
	if _, known := f.probed[probe]; !known {
		refused, err := f.try(ctx, probe)
		f.probed[probe] = refused == nil && err == nil
	}
	return f.probed[probe]
}

var themes = []style{plain, plain, null, awkward, repeated, zero}

// wish returns the choices that a world starts from: one theme throughout, and in later worlds a mixture.
func (f *filler) wish(ctx context.Context, number int) choices {
	wish, random := choices{}, rand.New(rand.NewPCG(1, uint64(number)))
	maps.Copy(wish, f.base)
	for _, s := range f.slots {
		theme := themes[random.IntN(len(themes))]
		if number < len(themes) {
			theme = themes[number]
		}
		candidates := []style{wish[s]}
		if theme != plain && !s.isKey() {
			candidates = []style{theme, wish[s]}
		}
		candidates = append(candidates, s.styles("")...)
		if i := slices.IndexFunc(candidates, func(st style) bool { return f.suits(ctx, s, st) }); i >= 0 {
			wish[s] = candidates[i]
		}
	}
	for c, s := range f.ofClass {
		if wish[s] == plain && len(c.Parents) > 0 && number%3 == 0 && number > 0 {
			wish[s] = awkward
		}
	}
	return wish
}

// attempt inserts a world, and takes it out again if it meets an obstacle.
func (f *filler) attempt(ctx context.Context, w *world) (*obstacle, error) {
	refused, err := f.exec(ctx, "SAVEPOINT world; "+w.insert()+"; SET CONSTRAINTS ALL IMMEDIATE")
	var o *obstacle
	if refused != nil {
		o = f.constraintObstacle(refused)
	}
	for i := 0; i < len(f.demands) && o == nil && err == nil; i++ {
		if refused, err = f.exec(ctx, f.demands[i].sql); refused != nil {
			o = f.demandObstacle(i, refused)
		}
	}
	end := "RELEASE world"
	if o != nil {
		end = "ROLLBACK TO world; " + end
	}
	if err == nil {
		_, err = f.tx.Exec(ctx, end)
	}
	return o, err
}

// settle looks for choices with which a world is taken. It keeps a move if that
// gets past its obstacle without raising an earlier one, and else tries the next.
func (f *filler) settle(ctx context.Context, number int) error {
	current, moves := f.wish(ctx, number), map[string][]choices{}
	var blocked *obstacle
	for move := (choices{}); ; {
		next := maps.Clone(current)
		maps.Copy(next, move)
		w := newWorld(f.layout, next, number, f.accepted)
		o, err := f.attempt(ctx, w)
		if err != nil || o == nil {
			if f.accepted = append(f.accepted, w); f.base == nil {
				f.base = next
			}
			return err
		}
		if blocked == nil || o.beyond(blocked, move) || f.retreats(move) {
			current, blocked = next, o
		}
		if _, known := moves[blocked.name]; !known {
			moves[blocked.name] = f.moves(ctx, blocked, current)
		}
		if len(moves[blocked.name]) == 0 {
			f.refusal = blocked.message
			return nil
		}
		move, moves[blocked.name] = moves[blocked.name][0], moves[blocked.name][1:]
	}
}

// retreats reports whether a move only goes back to what the first world had.
func (f *filler) retreats(move choices) bool {
	for s, st := range move {
		if f.base == nil || f.base[s] != st {
			return false
		}
	}
	return true
}

// advanceSequences leaves them as an application would have: past the rows.
func (f *filler) advanceSequences(ctx context.Context) error {
	var statements []string
	for _, t := range f.tables() {
		for _, c := range t.Columns {
			if c.Sequence != "" {
				statements = append(statements, fmt.Sprintf("SELECT setval(%[1]s, greatest(max(%[2]s), pg_sequence_last_value(%[1]s), 1)) FROM %[3]s",
					sqltext.Literal(sqltext.Ident(c.Sequence)), sqltext.Ident(c.Name), sqltext.Ident(t.Name)))
			}
		}
	}
	_, err := f.try(ctx, strings.Join(statements, "; ")) // setval is never undone
	return err
}

// absent names the classes that got no instance, and the fields of others that got no value.
func (f *filler) absent() (names []string) {
	filled := map[*slot]bool{}
	for _, w := range f.accepted {
		for _, in := range slices.Concat(slices.Collect(maps.Values(w.instances))...) {
			for _, c := range in.classes {
				filled[f.ofClass[c]] = true
			}
			for _, field := range w.fields(in) {
				s := f.ofField[field]
				filled[s] = filled[s] || w.choices[s] != null && (field.Association == nil || len(w.targets(in, field)) > 0)
			}
		}
	}
	for _, h := range f.hierarchies {
		for _, c := range h.Classes {
			if !filled[f.ofClass[c]] {
				names = append(names, string(c.Name))
				continue
			}
			for _, field := range c.Fields() {
				if s := f.ofField[field]; s != nil && !filled[s] {
					names = append(names, field.String())
				}
			}
		}
	}
	return names
}
