package inspect

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
)

// Verdict says which side has an object.
type Verdict string

// The verdicts.
const (
	Missing Verdict = "missing" // only the model has it
	Differs Verdict = "differs"
	Extra   Verdict = "extra" // only the database has it
)

// Difference is one way in which a database is not as a schema says.
type Difference struct {
	Verdict Verdict      `json:"verdict"`
	Kind    catalog.Kind `json:"kind"`
	Table   string       `json:"table,omitempty"`
	Name    string       `json:"name,omitempty"` // empty for a table
	// Found and Expected are what differs: "integer" and "bigint".
	Found    string `json:"found,omitempty"`
	Expected string `json:"expected,omitempty"`
}

func (d Difference) String() string {
	text := string(d.Kind) + " " + strings.Trim(d.Table+"."+d.Name, ".")
	if d.Verdict == Differs {
		text += fmt.Sprintf(": %s, where the model has %s", d.Found, d.Expected)
	}
	return text
}

type comparison struct {
	*Database
	found []Difference
}

// Compare lists how the database differs from s.
func (d *Database) Compare(ctx context.Context, s *orm.Schema) []Difference {
	c := &comparison{Database: d}
	known := map[string]bool{}
	for _, t := range s.Tables {
		if known[t.Name] = true; d.tables[t.Name] == nil {
			c.add(Missing, catalog.Table, t.Name, "")
		} else {
			c.columns(ctx, t)
			c.constraints(ctx, t)
		}
	}
	for _, t := range d.Tables {
		if !known[t.Name] {
			c.add(Extra, catalog.Table, t.Name, "")
		}
	}
	c.enums(s)
	c.programs(s)
	return c.found
}

func (c *comparison) add(verdict Verdict, kind catalog.Kind, table, name string) {
	c.found = append(c.found, Difference{Verdict: verdict, Kind: kind, Table: table, Name: name})
}

func (c *comparison) contrast(kind catalog.Kind, table, name, found, expected string) {
	if found != expected {
		c.found = append(c.found, Difference{Differs, kind, table, name, found, expected})
	}
}

func (c *comparison) columns(ctx context.Context, t *orm.Table) {
	for _, want := range t.Columns {
		real := c.tables[t.Name].Column(want.Name)
		if real == nil {
			c.add(Missing, catalog.Column, t.Name, want.Name)
			continue
		}
		contrast := func(found, expected string) { c.contrast(catalog.Column, t.Name, want.Name, found, expected) }
		if !real.HasType(want) {
			contrast(string(real.Type), ddl.TypeOf(want))
		}
		contrast(nullability(&real.Column), nullability(want))
		if real.Generation != "" && want.Generation != "" && real.Sequence != want.Sequence {
			contrast("the sequence "+real.Sequence, want.Sequence)
		}
		if real.Generation != want.Generation || real.Always != want.Always || !c.HasDefault(ctx, t.Name, want) {
			contrast(filling(&real.Column), filling(want))
		}
	}
	for _, real := range c.tables[t.Name].Columns {
		if t.Column(real.Name) == nil {
			c.add(Extra, catalog.Column, t.Name, real.Name)
		}
	}
}

func nullability(c *orm.Column) string {
	if c.Nullable {
		return "NULL allowed"
	}
	return "NOT NULL"
}

func filling(c *orm.Column) string {
	switch fallback := ddl.DefaultOf(c); {
	case c.Always:
		return "identity (always)"
	case fallback != "":
		return "the default " + fallback
	}
	return cmp.Or(string(c.Generation), "no default")
}

func kindOf(c *orm.Constraint) catalog.Kind {
	if c.Kind == orm.Index || c.Kind == orm.UniqueIndex {
		return catalog.Index
	}
	return catalog.Constraint
}

func (c *comparison) constraints(ctx context.Context, t *orm.Table) {
	pairs, paired := c.Pair(ctx, t), map[*Constraint]bool{}
	for _, want := range t.Constraints {
		real := pairs[want]
		if real == nil {
			c.add(Missing, kindOf(want), t.Name, want.Name)
			continue
		}
		paired[real] = true
		contrast := func(found, expected string) { c.contrast(kindOf(&real.Constraint), t.Name, real.Name, found, expected) }
		if real.Name != want.Name {
			contrast("that name", want.Name)
		}
		contrast("a "+string(orm.Forms[real.Kind]), "a "+string(orm.Forms[want.Kind]))
		contrast(action("delete", real.OnDelete), action("delete", want.OnDelete))
		contrast(action("update", real.OnUpdate), action("update", want.OnUpdate))
		contrast(timing(real.Deferred), timing(want.Deferred))
	}
	for _, real := range c.tables[t.Name].Constraints {
		if !paired[real] {
			c.add(Extra, kindOf(&real.Constraint), t.Name, real.Name)
		}
	}
}

func action(event string, a model.Action) string {
	return cmp.Or(string(a), "no action") + " on " + event
}

func timing(deferred bool) string {
	if deferred {
		return "a check at commit"
	}
	return "a check at once"
}

func (c *comparison) enums(s *orm.Schema) {
	for _, want := range s.Enums {
		real := c.Enum(want.Name)
		if real == nil {
			c.add(Missing, catalog.Enum, "", want.Name)
			continue
		}
		for _, label := range want.Labels {
			if !slices.Contains(real.Labels, label) {
				c.add(Missing, catalog.Enum, "", fmt.Sprintf("%s value %q", want.Name, label))
			}
		}
		for _, label := range real.Labels {
			if !slices.Contains(want.Labels, label) {
				c.add(Extra, catalog.Enum, "", fmt.Sprintf("%s value %q", want.Name, label))
			}
		}
	}
}

// programs compares views, triggers and shared sequences, by their names only.
func (c *comparison) programs(s *orm.Schema) {
	ours := map[other]bool{}
	expect := func(kind catalog.Kind, name string) {
		if ours[other{kind, name}] = true; !c.Has(kind, name) {
			c.add(Missing, kind, "", name)
		}
	}
	for _, q := range s.Sequences {
		expect(catalog.Sequence, q.Name)
	}
	for _, v := range s.Views {
		expect(catalog.View, v.Name)
	}
	for _, r := range s.Rules {
		for _, name := range triggersOf(r) {
			expect(catalog.Trigger, name)
		}
	}
	for _, o := range c.Others {
		switch {
		case o.Kind == catalog.View && !ours[other{o.Kind, o.Table}], o.Kind == catalog.Trigger && !ours[other{o.Kind, o.Name}]:
			c.add(Extra, o.Kind, o.Table, o.Name)
		case o.Kind == catalog.Trigger && strings.HasSuffix(o.Definition, " DISABLED"):
			c.contrast(o.Kind, o.Table, o.Name, "disabled", "it enabled")
		}
	}
}

func triggersOf(r *orm.Rule) (names []string) {
	for _, drop := range r.Drop {
		if rest, ok := strings.CutPrefix(drop, `DROP TRIGGER "`); ok {
			name, _, _ := strings.Cut(rest, `" ON "`)
			names = append(names, strings.ReplaceAll(name, `""`, `"`))
		}
	}
	return names
}
