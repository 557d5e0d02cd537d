package analyzer

import (
	"go/token"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
)

// reportDamage reports the broken declarations that the model may depend on.
func (r *reader) reportDamage() {
	for _, p := range r.tree.Parsed() {
		for _, f := range p.Files() {
			for _, d := range f.Damage {
				if r.matters(p, f, d) {
					r.problems.Include(d.Problem)
				}
			}
			for _, repeat := range f.Repeats {
				if d := repeat.First; r.entities[d] != nil || r.enums[d] != nil {
					r.problems.Add(repeat.Again.Pos, "%s is declared again; the first is at %s, so remove one", d.Name, d.Pos)
				}
			}
		}
	}
}

func (r *reader) matters(p *source.Package, f *source.File, d source.Damage) bool {
	// A quote or comment that is not closed swallows the declarations after it.
	declares := func(keyword token.Token) bool {
		return d.Keyword == keyword || strings.Contains(d.Text, "\n"+keyword.String()+" ")
	}
	words := map[string]bool{}
	for word := range strings.FieldsFuncSeq(d.Text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }) {
		words[word] = true
	}
	switch {
	case strings.Contains(d.Text, directivePrefix):
		return true
	case d.Keyword == token.IMPORT:
		return slices.ContainsFunc(r.order, func(e *entity) bool { return e.decl.File == f })
	case declares(token.TYPE) && (r.mayBeTagged(p, d.Text, words) || slices.ContainsFunc(p.Missed(), func(name string) bool { return words[name] })):
		return true
	case r.Tags != Lockstep && strings.Contains(d.Text, " TableName("):
		return true
	}
	return declares(token.CONST) && slices.ContainsFunc(p.Decls(), func(decl *source.Decl) bool { return r.enums[decl] != nil && words[decl.Name] })
}

// mayBeTagged reports whether a broken type could be an entity of an ORM's: by its
// tags, by a TableName method, or by a struct that it embeds.
func (r *reader) mayBeTagged(p *source.Package, text string, words map[string]bool) bool {
	if r.Tags == Lockstep {
		return false
	}
	if words[string(r.Tags)] {
		return true
	}
	for d, marked := range r.marks {
		if marked && words[d.Name] {
			return true
		}
	}
	for word := range words {
		if p.Method(word, "TableName") != nil {
			return true
		}
	}
	return false
}
