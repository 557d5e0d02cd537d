package analyzer

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/sqltext"
)

// indexUse is one field's mention of an index.
type indexUse struct {
	*field
	index  settings
	unique bool
}

var plainName = regexp.MustCompile(`^[\w-]+$`)

func (x *gorm) constrain(t *table) {
	var names []string
	uses := map[string][]indexUse{}
	for _, f := range t.fields {
		if f.target != nil {
			continue
		}
		for _, key := range []string{"INDEX", "UNIQUEINDEX"} {
			for _, text := range f.settings[key] {
				name, rest, _ := strings.Cut(text, ",")
				use := indexUse{f, gormSettings(rest, ","), key == "UNIQUEINDEX"}
				if name = cmp.Or(name, x.indexName(t, use)); uses[name] == nil {
					names = append(names, name)
				}
				uses[name] = append(uses[name], use)
			}
		}
		x.addUnique(t, f)
		x.addCheck(t, f)
	}
	for _, name := range names {
		x.addIndex(t, name, uses[name])
	}
}

func (x *gorm) indexName(t *table, use indexUse) string {
	switch {
	case x.first && use.unique:
		return "uix_" + t.Table + "_" + use.column
	case x.first:
		return "idx_" + t.Table + "_" + use.column
	}
	return gormConstraint("idx", t.Table, gormName(cmp.Or(use.index.get("COMPOSITE"), use.Name)))
}

func (x *gorm) addUnique(t *table, f *field) {
	switch name := gormConstraint("uni", t.Table, gormName(f.column)); {
	case !f.settings.on("UNIQUE"):
	case x.first:
		t.addUnique("", f)
	case len(t.key) == 1 && t.key[0] == f:
		t.KeyName = name // PostgreSQL merges the two, and keeps the name
	default:
		t.addUnique(name, f)
	}
}

func (x *gorm) addCheck(t *table, f *field) {
	sql, name := f.settings.get("CHECK"), gormConstraint("chk", t.Table, f.column)
	if sql == "" {
		return
	}
	if first, rest, ok := strings.Cut(sql, ","); ok && (first == "" || plainName.MatchString(first)) {
		sql, name = rest, cmp.Or(first, name)
	}
	if check := x.foreignSQL(f, "check", sql); check != "" {
		t.Checks = append(t.Checks, model.Check{Name: name, Property: f.property.Name, Expression: check})
	}
}

func (x *gorm) addIndex(t *table, name string, uses []indexUse) {
	index := model.Index{Name: name}
	for _, use := range uses {
		index.Unique = index.Unique || use.unique || use.index.has("UNIQUE") || strings.EqualFold(use.index.get("CLASS"), "unique")
		index.Method = cmp.Or(index.Method, strings.ToLower(strings.TrimSpace(use.index.get("TYPE"))))
		if where := use.index.get("WHERE"); where != "" && index.Where == "" {
			index.Where = x.foreignSQL(use.field, "index condition", where)
		}
		if option := strings.TrimSpace(use.index.get("OPTION")); option != "" && !strings.EqualFold(option, "concurrently") {
			x.object(use.Pos, "option:%s on the index %s is not supported; take the index out of the tag, and keep it in a hand-written migration", option, name)
		}
	}
	if index.Bare = index.Unique; index.Method == "btree" {
		index.Method = ""
	} else if index.Method != "" && !plainName.MatchString(index.Method) {
		x.object(uses[0].Pos, "the index %s has the type %q, which is no index method; correct it", name, index.Method)
	}
	slices.SortStableFunc(uses, func(a, b indexUse) int { return cmp.Compare(a.priority(), b.priority()) })
	for _, use := range uses {
		index.Parts = append(index.Parts, x.indexPart(use))
	}
	t.Indexes = append(t.Indexes, index)
}

func (use indexUse) priority() int {
	if n, err := strconv.Atoi(use.index.get("PRIORITY")); err == nil {
		return n
	}
	return 10
}

// indexElement splits what stands for one part in CREATE INDEX: a column, a call or a
// parenthesis, and then its collation, operator class and order.
var indexElement = regexp.MustCompile(`^((?:\w+|"[^"]+")$|(?:\w+|"[^"]+") |[\w.]*\(.*\))(.*)$`)

func (x *gorm) indexPart(use indexUse) model.IndexPart {
	text := cmp.Or(strings.TrimSpace(use.index.get("EXPRESSION")), sqltext.Ident(use.column))
	if collation := use.index.get("COLLATE"); collation != "" {
		text += " COLLATE " + collation
	}
	text = string(x.foreignSQL(use.field, "index", text+" "+use.index.get("SORT")))
	match := indexElement.FindStringSubmatch(text)
	if match == nil {
		return model.IndexPart{Expression: model.Expression(text)}
	}
	part := model.IndexPart{Property: use.property.Name}
	if subject := strings.TrimSpace(match[1]); !sqltext.Same(subject, sqltext.Ident(use.column)) {
		part = model.IndexPart{Expression: model.Expression(subject)}
	}
	switch options := strings.TrimSpace(match[2]); strings.ToLower(options) {
	case "asc":
	case "desc":
		part.Descending = true
	default:
		part.Options = model.Expression(options)
	}
	return part
}
