package statement

import (
	"errors"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
)

// clause is a part that may follow a statement's first names.
type clause int

const (
	arrow clause = 1 << iota
	mapping
	using // or go Func
	back
	distinct
	lossy
)

type form struct {
	usage   string
	clauses clause
}

var forms = map[Verb]form{
	Add:       {"add X", 0},
	Rename:    {"rename A -> B [lossy]", arrow | lossy},
	Drop:      {"drop X", 0},
	Discard:   {"discard X", 0},
	Archive:   {"archive X", 0},
	Copy:      {"copy A.F -> B.F [MAPPING] [lossy]", arrow | mapping | lossy},
	Move:      {"move A.F -> B.F [MAPPING] [lossy]", arrow | mapping | lossy},
	Extract:   {"extract A.F, B.F -> C [each | distinct] [via A.Ref] [using \"expr\", …] [lossy]", arrow | mapping | distinct | using | lossy},
	Inline:    {"inline C -> A [MAPPING] [lossy]", arrow | mapping | lossy},
	Merge:     {"merge A, B -> C [lossy]", arrow | lossy},
	Partition: {`partition A -> B using "condition" [lossy]`, arrow | using | lossy},
	Convert:   {`convert A.F, … -> A.G, … [MAPPING] using "expr", … | go Func [back "expr", …] [lossy]`, arrow | mapping | using | back | lossy},
	Fill:      {`fill A.F using "expr" | go Func [lossy]`, using | lossy},
	Link:      {"link A.Ref MAPPING [lossy]", mapping | lossy},
	Alter:     {"alter X [lossy]", lossy},
	PullUp:    {"pullup A.F, B.F -> P.F [lossy]", arrow | lossy},
	PushDown:  {"pushdown P.F -> A.F, B.F [lossy]", arrow | lossy},
	Attach:    {"attach C -> P [MAPPING] [lossy]", arrow | mapping | lossy},
	Detach:    {"detach C [lossy]", lossy},
	Remap:     {"remap Root", 0},
	Apply:     {"apply Template(arguments)", 0},
	Requires:  {`requires each A "condition" [else "message"]`, 0},
	Ensures:   {`ensures each A "condition" [else "message"] [back]`, 0},
	Before:    {`before A, … run "SQL", … [back "SQL", … | back none]`, 0},
	After:     {`after A, … run "SQL", … [back "SQL", … | back none]`, 0},
}

// Usage shows how a statement with this verb is written.
func (v Verb) Usage() string { return forms[v].usage }

// MaxNesting is how deep the lists in an argument may be.
const MaxNesting = 16

// ParseFile reads a statement from each line that is neither blank nor a
// comment, which starts with #. It reports every line that is wrong.
func ParseFile(name, text string) ([]Statement, error) {
	var statements []Statement
	var problems model.Problems
	for i, line := range strings.Split(text, "\n") {
		if trimmed := strings.TrimSpace(line); trimmed == "" || trimmed[0] == '#' {
			continue
		}
		s, err := Parse(line, model.Position{File: name, Line: i + 1, Column: 1})
		if problem, ok := errors.AsType[model.Problem](err); ok {
			problems = append(problems, problem)
			continue
		}
		statements = append(statements, s)
	}
	return statements, problems.Err()
}

// Parse reads one statement that was written at pos. Verbs and keywords may be
// in any letter case. The error is a model.Problem.
func Parse(line string, pos model.Position) (Statement, error) {
	s := &scanner{line: line, pos: pos}
	st := Statement{Pos: pos, Verb: s.verb()}
	switch {
	case st.Verb == Apply:
		st.Left, st.Arguments = []Name{s.name("the template's name")}, s.arguments("(", ")", 0)
	case st.Verb.Checks():
		s.check(&st)
	case st.Verb.Runs():
		s.script(&st)
	default:
		s.clauses(&st)
	}
	if rest := s.rest(); rest != "" {
		s.fail("%s does not belong here; write %s", Quote(strings.Fields(rest)[0]), st.Verb.Usage())
	}
	return st, s.err
}

func (s *scanner) verb() Verb {
	word := s.peek()
	verb := Verb(strings.ToLower(word))
	if _, known := forms[verb]; !known {
		verbs := slices.Sorted(maps.Keys(forms))
		if nearest, ok := model.Nearest(verb, verbs); ok && word != "" {
			s.fail("unknown verb %s; did you mean %s?", Quote(word), nearest)
		}
		s.fail("a statement starts with one of %s", join(verbs, func(v Verb) string { return string(v) }))
	}
	s.at += len(word)
	return verb
}

func (s *scanner) clauses(st *Statement) {
	has := func(c clause) bool { return forms[st.Verb].clauses&c != 0 }
	name := func() Name { return s.name("a name") }
	st.Left = list(s, name)
	if has(arrow) {
		if !s.symbol("->") {
			s.expected(`"->" (write ` + st.Verb.Usage() + ")")
		}
		st.Right = list(s, name)
	}
	st.Each = has(distinct) && s.keyword("each")
	st.Distinct = has(distinct) && s.keyword("distinct")
	if has(mapping) {
		st.Mapping = s.mapping(!has(using))
	}
	st.Distinct = st.Distinct || has(distinct) && s.keyword("distinct")
	switch {
	case has(using) && s.keyword("using"):
		st.Using = list(s, s.expression)
	case has(using) && s.keyword("go"):
		st.Func = s.function()
	}
	if has(back) && s.keyword("back") {
		st.Back = list(s, s.expression)
	}
	st.Lossy = has(lossy) && s.keyword("lossy")
}

func (s *scanner) mapping(functions bool) Mapping {
	switch {
	case s.keyword("via"):
		return Mapping{Kind: Via, Path: s.name("an association")}
	case s.keyword("on"):
		return Mapping{Kind: On, SQL: model.Expression(s.text("a condition"))}
	case s.keyword("query"):
		return Mapping{Kind: Query, SQL: model.Expression(s.text("a query"))}
	case functions && s.keyword("go"):
		return Mapping{Kind: Go, Func: s.function()}
	case s.keyword("none"):
		return Mapping{Kind: None}
	}
	return Mapping{}
}

func (s *scanner) function() string {
	if name := s.peek(); name != "" && (!token.IsIdentifier(name) || name == "_" || name == "init") {
		s.fail("%s cannot name a function of the migrations package", Quote(name))
	}
	return string(s.name("a function's name"))
}

func (s *scanner) arguments(open, end string, depth int) []Argument {
	if !s.symbol(open) {
		s.expected(Quote(open))
	}
	if depth > MaxNesting {
		s.fail("lists are nested more than %d deep", MaxNesting)
	}
	if s.err != nil || s.symbol(end) {
		return nil
	}
	arguments := list(s, func() Argument {
		switch rest := s.rest(); {
		case strings.HasPrefix(rest, `"`):
			return Argument{Kind: TextArgument, Text: s.text("text")}
		case strings.HasPrefix(rest, "["):
			return Argument{Kind: ListArgument, List: s.arguments("[", "]", depth+1)}
		}
		return Argument{Text: string(s.name("an argument"))}
	})
	if !s.symbol(end) {
		s.expected(Quote(end))
	}
	return arguments
}
