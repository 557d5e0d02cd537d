package analyzer

import (
	"regexp"
	"slices"
	"strings"

	"github.com/agext/levenshtein"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
)

const directivePrefix = "//lockstep:"

// directives are what the //lockstep: lines above one type say.
type directives struct {
	entity, enum, ignore bool
	class                model.Class // an enum has Was, and its type's name in Table
}

// verbs lists each directive's arguments.
var verbs = map[string][]string{
	"entity": {"table=", "was=", "abstract", "role", "set=", "inheritance=", "views"},
	"enum":   {"type=", "was="},
	"set":    {"complete", "overlapping"},
	"ignore": nil,
}

var (
	verbNames  = []string{"entity", "enum", "set", "ignore"}
	strategies = []string{string(model.Single), string(model.Joined), string(model.Concrete), string(model.Leaf), string(model.Kind)}
)

func mayHaveDirective(text string) bool {
	return slices.ContainsFunc([]string{"ockstep", "OCKSTEP", "ockStep", ":entity", ":enum"}, func(s string) bool { return strings.Contains(text, s) })
}

func (r *reader) directivesOf(d *source.Decl) *directives {
	r.scan(d.Package)
	if found := r.directives[d]; found != nil {
		return found
	}
	return &directives{}
}

// scan reads a package's directives once, and reports those that would have no effect.
func (r *reader) scan(p *source.Package) {
	if r.scanned[p] {
		return
	}
	r.scanned[p] = true
	if !p.Mentions(mayHaveDirective) {
		return
	}
	attached := map[model.Position]bool{}
	for _, d := range p.Decls() {
		r.readDirectives(d, attached)
	}
	for _, f := range p.Files() {
		for _, repeat := range slices.Concat(f.Repeats, f.Variants) {
			if r.readDirectives(repeat.Again, attached); r.directives[repeat.Again] != nil && r.directives[repeat.First] == nil {
				r.problems.Add(repeat.Again.Pos, "%s is annotated here, but the declaration that counts is at %s; annotate that one, or remove it", repeat.First.Name, repeat.First.Pos)
			}
		}
		for _, c := range f.Comments() {
			if !attached[c.Pos] {
				r.refuseStray(c)
			}
		}
	}
}

var nearDirective = regexp.MustCompile(`^/[/*]+ *[+@]?([A-Za-z]+)( *: *| +)([A-Za-z]+)((?: +(?:\w+=\S*|abstract|role|views|complete|overlapping|[A-Z]\w*))*)\s*(?:\*/)?$`)

func (r *reader) refuseStray(c source.Comment) {
	if strings.HasPrefix(c.Text, directivePrefix) {
		r.problems.Add(c.Pos, "%s belongs to no type; put it directly above a top-level type declaration, with no blank line between", strings.Fields(c.Text)[0])
		return
	}
	parts := nearDirective.FindStringSubmatch(c.Text)
	if parts == nil || levenshtein.Distance(strings.ToLower(parts[1]), "lockstep", nil) > 2 {
		return
	}
	verb, near := model.Nearest(parts[3], verbNames)
	if near && (strings.EqualFold(verb, parts[3]) || parts[2] == ":") {
		r.problems.Add(c.Pos, "this comment is not read as a directive; write %s%s, in lower case and with no space", directivePrefix, verb)
	}
}

func (r *reader) readDirectives(d *source.Decl, attached map[model.Position]bool) {
	var found *directives
	for _, c := range d.Doc {
		if text, ok := strings.CutPrefix(c.Text, directivePrefix); ok {
			if attached[c.Pos] = true; found == nil {
				found = &directives{}
			}
			text, _, _ = strings.Cut(text, " //")
			r.readDirective(found, strings.Fields(text), c.Pos)
		}
	}
	if found != nil {
		r.directives[d] = found
		r.checkSubject(d, found)
	}
}

func (r *reader) readDirective(into *directives, words []string, pos model.Position) {
	verb := ""
	if len(words) > 0 {
		verb, words = words[0], words[1:]
	}
	switch verb {
	case "entity":
		into.entity = true
	case "enum":
		into.enum = true
	case "ignore":
		into.ignore = true
		return
	case "set":
		if len(words) == 0 || strings.Contains(words[0], "=") || slices.Contains(verbs[verb], words[0]) {
			r.problems.Add(pos, "the set has no name; write %sset Name [complete] [overlapping]", directivePrefix)
			return
		}
		into.class.Sets, words = append(into.class.Sets, model.Set{Name: words[0]}), words[1:]
	default:
		r.problems.Add(pos, "unknown directive %s%s; %s", directivePrefix, verb, didYouMean(verb, verbNames))
		return
	}
	seen := map[string]bool{}
	for _, word := range words {
		name, value, _ := strings.Cut(word, "=")
		name = word[:min(len(name)+1, len(word))]
		switch value = strings.TrimPrefix(strings.TrimSuffix(value, `"`), `"`); {
		case !slices.Contains(verbs[verb], name):
			r.problems.Add(pos, "unknown argument %s of %s%s; %s", name, directivePrefix, verb, didYouMean(name, verbs[verb]))
		case strings.HasSuffix(name, "=") && value == "":
			r.problems.Add(pos, "%s has no value; write one directly after the equals sign", name)
		case name == "inheritance=" && !slices.Contains(strategies, value):
			r.problems.Add(pos, "unknown strategy inheritance=%s; %s", value, didYouMean(value, strategies))
		case seen[name] && name != "set=":
			r.problems.Add(pos, "%s is given twice; keep one", name)
		default:
			setArgument(&into.class, name, value)
		}
		seen[name] = true
	}
}

func setArgument(c *model.Class, name, value string) {
	switch name {
	case "table=", "type=":
		c.Table = value
	case "was=":
		c.Was = value
	case "abstract":
		c.Abstract = true
	case "role":
		c.Role = true
	case "views":
		c.Views = true
	case "inheritance=":
		c.Strategy = model.Strategy(value)
	case "set=":
		if !slices.Contains(c.InSets, value) {
			c.InSets = append(c.InSets, value)
		}
	case "complete":
		c.Sets[len(c.Sets)-1].Complete = true
	case "overlapping":
		c.Sets[len(c.Sets)-1].Overlapping = true
	}
}

// checkSubject refuses, and takes back, directives that do not suit their type.
func (r *reader) checkSubject(d *source.Decl, found *directives) {
	var why string
	switch annotated := found.entity || found.enum; {
	case annotated && found.ignore:
		why = "is both annotated and ignored; remove one of the directives"
	case annotated && d.Alias():
		why = "is an alias; annotate the type that it stands for"
	case annotated && d.Generic():
		why = "is generic, so it has no one set of columns; annotate a struct that embeds an instance of it"
	case found.entity && d.Type().Underlying().Kind != source.Struct:
		why = "is not a struct, so it cannot be an entity; remove the directive"
	case found.enum && !d.Type().Underlying().Is("string"):
		why = "is not a string type, so it cannot be an enum; declare it as one, or remove the directive"
	case !found.entity && found.class.Sets != nil:
		why = "declares a set and is no entity; add " + directivePrefix + "entity"
	default:
		return
	}
	r.problems.Add(d.Pos, "%s %s", d.Name, why)
	found.entity, found.enum = false, false
}
