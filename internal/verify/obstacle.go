package verify

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// obstacle is what has refused a world.
type obstacle struct {
	name, message string
	rank          int     // 0 for a constraint; demands follow in their order
	blamed        []*slot // the likeliest first
	named         int     // how many of those it speaks of
	classes       []*slot
	hints         string // SQL whose constants may suit it
	drops         bool   // it asks for no data at all
}

// beyond reports whether o shows that a move has got past an earlier obstacle.
func (o *obstacle) beyond(earlier *obstacle, move choices) bool {
	if o.rank != earlier.rank || o.name == earlier.name {
		return o.rank > earlier.rank
	}
	return !slices.ContainsFunc(o.blamed, func(s *slot) bool { _, moved := move[s]; return moved })
}

// blame finds the slots in the named tables and columns. Those that about speaks of come first.
func (l *layout) blame(o *obstacle, names []string, about string) {
	set, spoken := map[string]bool{}, map[string]bool{}
	for _, name := range names {
		set[name] = true
	}
	for _, word := range words.FindAllString(about, -1) {
		spoken[word] = true
	}
	var others, keys []*slot
	for _, s := range l.slots {
		switch {
		case !s.among(set):
		case s.field.Exists() && spoken[s.field.String()], s.column != nil && spoken[s.column.Name] && !s.isKey():
			o.blamed = append(o.blamed, s)
		case s.isKey():
			keys = append(keys, s)
		default:
			others = append(others, s)
		}
	}
	o.named, o.blamed = len(o.blamed), slices.Concat(o.blamed, others, keys)
	for _, h := range l.hierarchies {
		for _, c := range slices.Backward(h.Classes) {
			if s := l.ofClass[c]; spoken[string(c.Name)] {
				o.classes = slices.Insert(o.classes, 0, s)
			} else if s.among(set) {
				o.classes = append(o.classes, s)
			}
		}
	}
}

var words = regexp.MustCompile(`[\pL\d_]+(\.[\pL\d_]+)*`)

func (f *filler) demandObstacle(i int, refused *pgconn.PgError) *obstacle {
	d := f.demands[i]
	o := &obstacle{name: strconv.Itoa(i), message: refused.Message, rank: i + 1, drops: strings.HasPrefix(d.about, "drop ")}
	o.hints = strings.NewReplacer(`"`, " ", ": ", " ").Replace(d.about)
	// The query of a guard stands between dollar quotes.
	body := strings.NewReplacer("$guard$", " ").Replace(d.sql)
	if rest, _, found := strings.Cut(body, "IF lockstep_count"); found {
		_, query, _ := strings.Cut(rest, "INTO ")
		o.hints = query
	}
	f.blame(o, sqltext.Names(body), d.about)
	return o
}

func (f *filler) constraintObstacle(refused *pgconn.PgError) *obstacle {
	o := &obstacle{name: refused.Code + refused.TableName + refused.ConstraintName + refused.ColumnName, message: refused.Message}
	tables := f.tables()
	for _, r := range f.Rules {
		if r.Name == refused.ConstraintName || strings.Contains(refused.Where, r.Name) {
			o.name += r.Name
			f.blame(o, allNames(r.Tables), r.Meaning)
			return o
		}
	}
	i := slices.IndexFunc(tables, func(t *orm.Table) bool { return t.Name == refused.TableName })
	if i < 0 {
		f.blame(o, allNames(tables), "")
		return o
	}
	names := allNames(tables[i : i+1])
	for _, s := range f.unknown[tables[i]] {
		names = append(names, s.column.Name)
	}
	for _, c := range tables[i].Constraints {
		if c.Name == refused.ConstraintName {
			names, o.hints = append([]string{refused.TableName}, c.Columns...), c.Condition
		}
	}
	f.blame(o, names, refused.ColumnName)
	return o
}

func allNames(tables []*orm.Table) (names []string) {
	for _, t := range tables {
		names = append(names, t.Name)
		for _, c := range t.Columns {
			names = append(names, c.Name)
		}
	}
	return names
}

// How many changes of style are tried against one obstacle, in the first world and in the others.
const firstMoves, laterMoves = 150, 20

// moves lists what to try against an obstacle, from what keeps most of the wish to leaving classes out.
func (f *filler) moves(ctx context.Context, o *obstacle, current choices) []choices {
	var retreats, omissions []choices
	limit := firstMoves
	if f.base != nil {
		limit = laterMoves
		for _, s := range slices.Concat(o.blamed, o.classes) {
			if current[s] != f.base[s] {
				retreats = append(retreats, choices{s: f.base[s]})
			}
		}
	}
	all := choices{}
	for _, s := range o.classes {
		omissions, all[s] = append(omissions, choices{s: null}), null
	}
	changes := f.changes(ctx, o, current)
	changes = changes[:min(limit, len(changes))]
	if o.drops && o.named == 0 {
		return slices.Concat(omissions, retreats, changes, []choices{all})
	}
	return slices.Concat(retreats, changes, omissions, []choices{all})
}

func (f *filler) changes(ctx context.Context, o *obstacle, current choices) []choices {
	each := func(slots []*slot, empty bool) (moves []choices) {
		for _, s := range slots {
			for _, st := range s.styles(o.hints) {
				if (st == null || st == zero) == empty && st != current[s] && f.suits(ctx, s, st) {
					moves = append(moves, choices{s: st})
				}
			}
		}
		return moves
	}
	together := func(styles ...style) (moves []choices) {
		for _, st := range styles {
			move := choices{}
			for _, s := range o.blamed {
				if (s.column != nil || st == null) && (!s.isKey() || st == uniform) && f.suits(ctx, s, st) {
					move[s] = st
				}
			}
			moves = append(moves, move)
		}
		return moves
	}
	named, others := o.blamed[:o.named], o.blamed[o.named:]
	if o.drops {
		return slices.Concat(each(named, true), together(null), each(named, false), each(others, false))
	}
	return slices.Concat(each(named, false), together(uniform, own), together(shapes[:2]...), each(others, false), each(o.blamed, true), together(null))
}
