package planner

import (
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/ddl"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/orm"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// matchSequences lets a hierarchy keep the sequence that its tables share.
func (p *planner) matchSequences() {
	shared := map[*model.Hierarchy]*orm.Sequence{}
	for _, s := range p.old.Sequences {
		shared[s.Hierarchy] = s
	}
	for _, new := range p.new.Sequences {
		for _, o := range p.origins[new.Hierarchy] {
			if old := shared[o.From]; old != nil && !o.Extracted && p.sequences[old] == nil && p.sequences[new] == nil {
				p.sequences[old], p.sequences[new] = new, old
			}
		}
	}
}

// keepsSequence reports whether the sequence that numbered an old column goes on numbering its heir.
func (p *planner) keepsSequence(old, new *orm.Column) bool {
	if old.Generation != "" || new.Generation != "" {
		return old.Generation == new.Generation
	}
	return slices.ContainsFunc(p.old.Sequences, func(s *orm.Sequence) bool {
		return s.Name == old.Sequence && p.sequences[s] != nil && p.sequences[s].Name == new.Sequence
	})
}

func (p *planner) dropSequences() {
	for _, s := range p.old.Sequences {
		if p.sequences[s] == nil {
			p.harmless(Drop, "DROP SEQUENCE "+sqltext.Ident(s.Name))
		}
	}
}

func (p *planner) createSequences() {
	for _, s := range p.new.Sequences {
		if p.sequences[s] == nil {
			p.add(Reshape, ddl.CreateSequence(s))
		}
	}
}

// advance is a sequence that must be moved past the numbers that are in use, or once were.
type advance struct {
	sequence string
	highest  []string // SQL
}

// rememberSequences works out which sequences must advance, and notes where the
// old ones stood, so that the key of a deleted row is not given out again.
func (p *planner) rememberSequences() {
	remembered := map[string]string{}
	for _, t := range p.tables {
		for _, c := range t.columns {
			undisturbed := c.from != nil && c.fate != overwritten && !t.gains() && c.from.Sequence != "" && p.keepsSequence(c.from, c.Column) && (c.filled || c.fate == kept)
			if c.Sequence == "" || undisturbed {
				continue
			}
			var highest []string
			if !t.empty() {
				highest = append(highest, "(SELECT max("+sqltext.Ident(c.Name)+") FROM "+sqltext.Ident(t.Name)+")")
			}
			for _, old := range p.forerunningSequences(t, c) {
				if remembered[old] == "" {
					remembered[old] = sqltext.Literal("lockstep.sequence_" + strconv.Itoa(len(remembered)+1))
					p.add(Clear, "SELECT set_config("+remembered[old]+", coalesce(pg_sequence_last_value("+regclass(old)+"), 0)::text, true)")
				}
				highest = append(highest, "nullif(current_setting("+remembered[old]+"), '')::bigint") // empty in a replay with no transaction
			}
			p.mustAdvance(c.Sequence, highest)
		}
	}
}

func (p *planner) mustAdvance(sequence string, highest []string) {
	i := slices.IndexFunc(p.advances, func(a advance) bool { return a.sequence == sequence })
	if i < 0 && len(highest) > 0 {
		i, p.advances = len(p.advances), append(p.advances, advance{sequence: sequence})
	}
	for _, sql := range highest {
		p.advances[i].highest = appendNew(p.advances[i].highest, sql)
	}
}

// forerunningSequences returns the old sequences that numbered the values of c.
func (p *planner) forerunningSequences(t *table, c *column) []string {
	var names []string
	if c.from != nil && c.from.Sequence != "" {
		names = append(names, c.from.Sequence)
	}
	if t.Class == nil || !slices.Contains(t.Key, c.Name) || t.empty() {
		return names
	}
	for _, o := range p.origins[p.l.New.Hierarchy(t.Class)] {
		for _, old := range p.old.ClassTables(o.From) {
			if !o.Extracted && o.Host == nil && len(old.Key) == 1 && old.Column(old.Key[0]).Sequence != "" && p.keepsKeys(o) {
				names = appendNew(names, old.Column(old.Key[0]).Sequence)
			}
		}
	}
	return names
}

func (p *planner) advanceSequences() {
	for _, a := range p.advances {
		sequence := regclass(a.sequence)
		highest := append(slices.Clip(a.highest), "pg_sequence_last_value("+sequence+")")
		p.add(Constrain, "SELECT setval("+sequence+", highest)\nFROM greatest("+wrapped(highest, "  ")+") AS highest\nWHERE highest > 0")
	}
}
