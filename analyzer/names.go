package analyzer

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lockstep-go/lockstep/analyzer/internal/source"
	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

var snake = sqltext.Snake

func fullName(d *source.Decl) string { return d.Package.Dir + "." + d.Name }

// shortNames maps each full name to the shortest that tells it from the others:
// the bare name, or that with its package, or with its whole folder.
func shortNames(decls []*source.Decl) map[string]string {
	forms := []func(*source.Decl) string{
		func(d *source.Decl) string { return d.Name },
		func(d *source.Decl) string { return d.Package.Name() + "." + d.Name },
		func(d *source.Decl) string { return identifier(d.Package.Dir) + "." + d.Name },
	}
	slices.SortFunc(decls, func(a, b *source.Decl) int { return strings.Compare(a.Package.Dir, b.Package.Dir) })
	short := make(map[string]string, len(decls))
	for _, form := range forms {
		count := map[string]int{}
		for _, d := range decls {
			count[form(d)]++
		}
		decls = slices.DeleteFunc(decls, func(d *source.Decl) bool {
			short[fullName(d)] = form(d)
			return count[form(d)] == 1
		})
	}
	for i, d := range decls {
		short[fullName(d)] = identifier(d.Package.Dir) + strconv.Itoa(i+1) + "." + d.Name
	}
	return short
}

func identifier(dir string) string {
	words := strings.FieldsFunc(dir, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(words) == 0 || unicode.IsDigit(rune(words[0][0])) {
		words = append([]string{"root"}, words...)
	}
	return strings.Join(words, "_")
}

// qualify gives the classes and enums their final names.
func (r *reader) qualify(m *model.Model) {
	short := shortNames(slices.AppendSeq(slices.Collect(maps.Keys(r.entities)), maps.Keys(r.enums)))
	class := func(name *model.ClassName) { *name = model.ClassName(short[string(*name)]) }
	enum := func(name *model.EnumName) { *name = model.EnumName(short[string(*name)]) }
	for _, e := range m.Enums {
		enum(&e.Name)
	}
	for _, c := range m.Classes {
		class(&c.Name)
		for i := range c.Parents {
			class(&c.Parents[i])
		}
		for i := range c.ForeignKeys {
			class(&c.ForeignKeys[i].Target)
		}
		for _, f := range c.Fields() {
			if enum(&f.Type.Enum); f.Association != nil {
				class(&f.Association.Target)
			}
		}
	}
}

// didYouMean is the remedy for a word that is none of the candidates.
func didYouMean(word string, candidates []string) string {
	if nearest, ok := model.Nearest(word, candidates); ok {
		return "did you mean " + nearest + "?"
	}
	if len(candidates) == 0 || len(candidates) > 20 {
		return "correct it or remove it"
	}
	return "use one of " + strings.Join(candidates, ", ")
}
