package templates

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// makeOrigins gives each pair of an old and a new hierarchy that share instances its origin.
func (a *Account) makeOrigins() {
	for _, s := range a.successions {
		from, to := a.old.Hierarchy(s.old), a.new.Hierarchy(s.new)
		i := slices.IndexFunc(a.origins[to], func(o *lineage.Origin) bool { return o.From == from })
		if i < 0 {
			i = len(a.origins[to])
			a.origins[to] = append(a.origins[to], &lineage.Origin{Cause: &lineage.Cause{Statement: "alter " + string(s.new.Name)}, From: from, To: to})
		}
		s.origin = a.origins[to][i]
		if lineage.Instantiable(a.new, s.new) {
			m := lineage.Member{New: s.new, Old: s.old, Listed: s.listed, Except: a.estranged(s)}
			if s.listed == nil {
				m.Unlisted = a.partitions[s.old]
			}
			s.origin.Members = append(s.origin.Members, m)
		}
	}
	for _, at := range a.attachments {
		at.resolve()
	}
	for _, h := range a.new.Hierarchies() {
		if len(a.origins[h]) > 1 {
			a.rankOrigins(h)
		}
		a.up.Origins = append(a.up.Origins, a.origins[h]...)
	}
}

// rankOrigins settles which of several origins keeps its keys: the one that no
// statement brought in, then merged ones as listed, then attached ones.
func (a *Account) rankOrigins(h *model.Hierarchy) {
	rank := map[*lineage.Origin]int{}
	for _, c := range h.Classes {
		for _, s := range a.predecessors[c] {
			if s.by != nil {
				rank[s.origin], s.origin.Cause = 1+s.rank, s.by.cause
			}
		}
	}
	for _, at := range a.attachments {
		if at.origin != nil && at.origin.To == h && at.origin != at.host {
			rank[at.origin], at.origin.Cause = len(a.successions)+1+at.order, at.cause
		}
	}
	unexplained := slices.DeleteFunc(slices.Clone(a.origins[h]), func(o *lineage.Origin) bool { return rank[o] > 0 })
	if len(unexplained) > 1 {
		a.askAttachments(h, unexplained)
	}
	for _, at := range a.attachments {
		if at.host != nil && at.host != at.origin && rank[at.host] > len(a.successions) {
			rank[at.host] = len(a.successions)
		}
	}
	slices.SortStableFunc(a.origins[h], func(x, y *lineage.Origin) int { return cmp.Compare(rank[x], rank[y]) })
	for _, o := range a.origins[h][1:] {
		o.Renumber = o.Host == nil
		a.keepKeys(o)
	}
}

// keepKeys makes o record its old and new keys.
func (a *Account) keepKeys(o *lineage.Origin) {
	if o.Record == nil {
		o.Record = a.record(a.up, &lineage.Record{Cause: o.Cause, Origin: o}, o.From.Roots[0].Table+"_keys")
	}
}

// record adds r to l, under a name that no other record of the change has.
func (a *Account) record(l *lineage.Lineage, r *lineage.Record, name string) *lineage.Record {
	r.Name = name
	if a.records[name]++; a.records[name] > 1 {
		r.Name += "_" + strconv.Itoa(a.records[name])
	}
	l.Records = append(l.Records, r)
	return r
}

// settleKeys keeps a record wherever the old keys could not be told from the new rows.
func (a *Account) settleKeys() {
	for _, o := range a.up.Origins {
		if o.Extracted {
			continue
		}
		lost := slices.ContainsFunc(o.From.Key(), func(f model.Field) bool { return !a.kept[f] })
		made := slices.ContainsFunc(o.To.Key(), func(g model.Field) bool {
			values := a.valuesOf(o, g)
			changes := func(v *lineage.Value) bool {
				return v.Computed() || v.Lossy && (!v.Field.Exists() || v.Field.Type.SQL != g.Type.SQL)
			}
			if len(values) > 0 && changes(values[0]) {
				o.Cause = values[0].Cause
			}
			return len(values) == 0 || slices.ContainsFunc(values, changes)
		})
		if (lost || made) && len(o.From.Key()) > 0 && len(o.To.Key()) > 0 {
			a.keepKeys(o)
		}
	}
}

func (a *Account) valuesOf(o *lineage.Origin, g model.Field) []*lineage.Value {
	return slices.DeleteFunc(slices.Clone(a.up.Values[g]), func(v *lineage.Value) bool { return !a.up.Takes(o, v) })
}
