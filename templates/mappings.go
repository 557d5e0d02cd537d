package templates

import (
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/statement"
)

// Paths returns the associations that join two classes, either way, as names for via.
func Paths(m *model.Model, a, b *model.Class) []statement.Name {
	var names []statement.Name
	for _, ends := range [][2]*model.Class{{a, b}, {b, a}} {
		for _, f := range m.Visible(ends[0]) {
			if t := m.Target(f); t != nil && f.Stored() && related(m, t, ends[1]) && !slices.Contains(names, fieldName(f)) {
				names = append(names, fieldName(f))
			}
		}
	}
	return names
}

// direction says which end of a mapping the author calls src.
type direction int

const (
	fromReceiver direction = iota // link, attach
	fromHolder                    // move, copy, inline, convert
)

// relate returns the statement's mapping, or the one association if it has none,
// from one of the receivers to one of the holders. All are old classes. A path
// that fits both ways starts at the receiver. On failure it returns nil.
func (s *step) relate(receivers, holders []*model.Class, d direction) *lineage.Mapping {
	path := s.Mapping.Path
	switch s.Mapping.Kind {
	case statement.Via:
	case "":
		if path = s.onlyPath(receivers, holders); path == "" {
			return nil
		}
	default:
		return s.written(receivers, holders, d)
	}
	m := s.path(path)
	if m == nil {
		return nil
	}
	for _, m := range []*lineage.Mapping{m, m.Reverse()} {
		r := slices.IndexFunc(receivers, func(c *model.Class) bool { return related(s.old, c, m.From) })
		h := slices.IndexFunc(holders, func(c *model.Class) bool { return related(s.old, c, m.To) })
		if r >= 0 && h >= 0 {
			if related(s.old, m.From, m.To) && d == fromHolder {
				s.note("each row takes the value of the row that " + string(path) + " leads to from it.")
			}
			m.From, m.To = receivers[r], holders[h]
			return m
		}
	}
	s.fail("%s joins %s and %s, not %s and %s; name a path between those", path, m.From.Name, m.To.Name, holders[0].Name, receivers[0].Name)
	return nil
}

func (s *step) onlyPath(receivers, holders []*model.Class) statement.Name {
	var paths []statement.Name
	for _, r := range receivers {
		for _, h := range holders {
			paths = append(paths, Paths(s.old, h, r)...)
		}
	}
	slices.Sort(paths)
	switch paths = slices.Compact(paths); len(paths) {
	case 1:
		return paths[0]
	case 0:
		s.fail(`no association joins %s and %s; say how their rows are related: via A.Ref.Ref, on "src.x = dst.x", query "SELECT …", go Func or none`, holders[0].Name, receivers[0].Name)
	default:
		choices := make([]string, len(paths))
		for i, p := range paths {
			choices[i] = "via " + string(p)
		}
		s.fail("several associations join %s and %s; add %s", holders[0].Name, receivers[0].Name, strings.Join(choices, " or "))
	}
	return ""
}

var mappingKinds = map[statement.MappingKind]lineage.MappingKind{
	statement.On: lineage.On, statement.Query: lineage.Query, statement.Go: lineage.Func, statement.None: lineage.Nothing,
}

func (s *step) written(receivers, holders []*model.Class, d direction) *lineage.Mapping {
	m := &lineage.Mapping{Kind: mappingKinds[s.Mapping.Kind], From: receivers[0], To: holders[0], Func: s.Mapping.Func, Reversed: d == fromHolder}
	if m.Kind != lineage.Nothing && len(receivers)+len(holders) > 2 {
		s.fail("one end of the mapping is several structs in the old model; bring those together in a migration of its own first")
		return nil
	}
	if s.Mapping.SQL != "" {
		m.SQL = s.sql(s.Mapping.SQL)
	}
	return m
}

var (
	conjunction = regexp.MustCompile(`(?i)\s+and\s+`)
	equality    = regexp.MustCompile(`^\s*(src|dst)\.(\w+)\s*=\s*(src|dst)\.(\w+)\s*$`)
)

// equated returns, for a condition that is nothing but equalities of columns, the column of dst for each of src.
func equated(m *lineage.Mapping) map[string]string {
	if m.Kind != lineage.On {
		return nil
	}
	columns := map[string]string{}
	for _, term := range conjunction.Split(string(m.SQL), -1) {
		switch sides := equality.FindStringSubmatch(term); {
		case sides == nil || sides[1] == sides[3]:
			return nil
		case sides[1] == "src":
			columns[sides[2]] = sides[4]
		default:
			columns[sides[4]] = sides[2]
		}
	}
	return columns
}

// path reads "Line.Sale.Shop". A step is an association end, or the name of a
// struct that has exactly one association with the struct before it.
func (s *step) path(name statement.Name) *lineage.Mapping {
	start, rest := owner(s.old, name)
	if start.class == nil || rest == "" {
		if s.find(s.old, name); !s.failed {
			s.fail("via takes a struct and an association of it, as in via Order.Customer")
		}
		return nil
	}
	m := &lineage.Mapping{From: start.class, To: start.class}
	for parts := strings.Split(rest, "."); len(parts) > 0; {
		hop, used := s.hop(m.To, parts)
		if used == 0 {
			s.fail("%s has no association %s in the old model; via follows the associations that were there before the change", m.To.Name, parts[0])
			return nil
		}
		if !hop.Backward && len(m.Hops) == 0 {
			hop = hop.OwnedBy(s.old, m.From)
		}
		_, m.To = hop.Ends(s.old)
		m.Hops, parts = append(m.Hops, hop), parts[used:]
	}
	return m
}

// hop returns the step from class that the first of parts spell, and how many do.
func (s *step) hop(class *model.Class, parts []string) (lineage.Hop, int) {
	for n := 1; n <= len(parts); n++ {
		if f := s.old.Field(class, model.PropertyName(strings.Join(parts[:n], "."))); f.Exists() && f.Association != nil {
			return lineage.HopAlong(s.old, f), n
		}
	}
	if next := s.old.Class(model.ClassName(parts[0])); next != nil {
		if paths := Paths(s.old, class, next); len(paths) == 1 {
			f := lookup(s.old, paths[0]).fields[0]
			if s.old.IsA(class, f.Class) {
				return lineage.Hop{Field: f}, 1
			}
			return lineage.Hop{Field: f, Backward: true}.OwnedBy(s.old, next), 1
		}
	}
	return lineage.Hop{}, 0
}

// routeTo returns the route by which the new class target gets values from the old class holder.
func (s *step) routeTo(target, holder *model.Class) (route, bool) {
	receivers := s.forerunners(target)
	var extractions []*extraction
	for _, e := range s.extractions {
		if s.new.IsA(e.target, target) {
			if s.Mapping.Kind == "" && related(s.old, e.source, holder) {
				return route{class: e.source, extraction: e}, true
			}
			extractions, receivers = append(extractions, e), append(receivers, e.source)
		}
	}
	if s.Mapping.Kind == statement.None && len(receivers) == 0 {
		receivers = []*model.Class{holder}
	}
	if len(receivers) == 0 {
		s.fail("%s is new and has no rows to take the values; write extract to make them", target.Name)
		return route{}, false
	}
	m := s.relate(receivers, []*model.Class{holder}, fromHolder)
	if m == nil {
		return route{}, false
	}
	r := route{class: m.From, mapping: m}
	if i := slices.IndexFunc(extractions, func(e *extraction) bool { return e.source == m.From }); i >= 0 {
		r.extraction = extractions[i]
	}
	return r, true
}
