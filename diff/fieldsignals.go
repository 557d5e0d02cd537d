package diff

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/lockstep-go/lockstep/internal/likeness"
	"github.com/lockstep-go/lockstep/internal/lineage"
	"github.com/lockstep-go/lockstep/internal/model"
)

// profile is what is compared of a field, read once.
type profile struct {
	words, prose likeness.Words
	tag          likeness.Tag
	spellings    []string // as code selects it
}

func (q *inquiry) profile(f model.Field) *profile {
	if q.facts.profiles == nil {
		q.facts.profiles = map[*model.Property]*profile{}
	}
	p := q.facts.profiles[f.Property]
	if p == nil {
		words := likeness.Split(f.Name)
		p = &profile{words, likeness.Prose(f.Property.Comment, words), likeness.ReadTag(f.Tag, words), []string{bare(f.Name)}}
		if f.Alias != "" {
			p.spellings = append(p.spellings, bare(f.Alias))
		}
		q.facts.profiles[f.Property] = p
	}
	return p
}

// compareFields weighs everything but where the two fields stand.
func (q *inquiry) compareFields(p pair) candidate[model.Field] {
	c := candidate[model.Field]{old: p.Old, new: p.New}
	old, new := q.profile(p.Old), q.profile(p.New)
	q.compareTypes(&c, p)
	if from, to := q.followed(p); from != nil {
		c.add(followsName, fmt.Sprintf("its name follows that of %s to %s", from.Name, to.Name))
	} else {
		c.addNames(q.comparableWords(p))
	}
	q.compareOptions(&c, p)
	c.add(commentSignal(old.prose, new.prose))
	if p.Old.Name != p.New.Name {
		c.add(q.past().uses(q, p.Old.Class, old.spellings, new.spellings))
	}
	c.add(q.past().trail(q).signal(fieldName(p.Old), fieldName(p.New)))
	if p.New.Property.Was != "" && slices.Contains(q.openHints(), p) {
		c.add(hinted, hintEvidence(p.New.Property.Was))
	}
	return c
}

// comparableWords puts the other struct's name in front of a field that goes to
// it or comes from it, if that makes the names more alike: CountryCode, Country.Code.
func (q *inquiry) comparableWords(p pair) (old, new likeness.Words, most int) {
	old, new = q.profile(p.Old).words, q.profile(p.New).words
	if len(old) > 1 && len(new) > 1 && namesKey(p.Old) && namesKey(p.New) {
		old, new = old[:len(old)-1], new[:len(new)-1] // any two keys share that word
	}
	if p.Old.Class.Name == p.New.Class.Name || q.sameRows(p) {
		return old, new, fieldNames
	}
	if prefixed := slices.Concat(likeness.Split(bare(p.New.Class.Name)), new); likeness.Share(old, prefixed) > likeness.Share(old, new) {
		return old, prefixed, fieldNames
	}
	if prefixed := slices.Concat(likeness.Split(bare(p.Old.Class.Name)), old); likeness.Share(prefixed, new) > likeness.Share(old, new) {
		return prefixed, new, fieldNames
	}
	return old, new, fieldNames
}

// followed returns the renamed class whose change of name the field repeats: its own, its target, or one that it is named after.
func (q *inquiry) followed(p pair) (from, to *model.Class) {
	classes := []*model.Class{p.Old.Class, q.Old.Target(p.Old)}
	if namesKey(p.Old) {
		for _, j := range q.joins(q.Old, p.Old.Class) {
			if j.from[0] == p.Old {
				classes = append(classes, j.to[0].Class)
			}
		}
	}
	for _, c := range classes {
		if d := q.successor(c); d != nil && d.Name != c.Name &&
			likeness.Follows(q.profile(p.Old).words, q.profile(p.New).words, likeness.Split(bare(c.Name)), likeness.Split(bare(d.Name))) {
			return c, d
		}
	}
	return nil, nil
}

func (q *inquiry) compareTypes(c *candidate[model.Field], p pair) {
	old, new := p.Old.Type, p.New.Type
	switch q.affinity(p) {
	case identical:
		if p.Old.Association != nil {
			c.add(sameTypePoints+2*rareType, "same target")
			return
		}
		c.add(sameTypePoints, "same type")
		switch named := old.Enum != "" || ownType(old) && ownType(new); {
		case named && (old.Enum != "" || bare(old.Declared) == bare(new.Declared)):
			c.add(rareType, "")
		case named:
			c.add(otherGoType, old.Declared+" became "+new.Declared)
		}
	case kindred:
		if p.Old.Association != nil && p.New.Association != nil {
			c.add(2*rareType, "same target")
		}
		c.add(kindredType, typeName(p.Old)+" became "+typeName(p.New))
	case castable:
		c.add(convertibleType/2, typeName(p.Old)+" became "+typeName(p.New))
	default:
		c.add(convertibleType, typeName(p.Old)+" became "+typeName(p.New))
	}
}

// ownType reports whether t is a type that somebody declared, not one that most fields have.
func ownType(t model.Type) bool {
	pkg, _, _ := strings.Cut(t.Declared, ".")
	return token.IsExported(bare(t.Declared)) && !slices.Contains([]string{"time", "sql", "null", "pgtype", "json", "uuid"}, pkg)
}

func (q *inquiry) compareOptions(c *candidate[model.Field], p pair) {
	old, new := q.profile(p.Old).tag, q.profile(p.New).tag
	switch key := p.Old.KeyIndex() >= 0; {
	case q.rest().begun[p.New.Class]: // a new struct's key may be made of any values
	case key != (p.New.KeyIndex() >= 0):
		c.add(oneKey, "only one of them is in the primary key")
	case key:
		c.add(bothKeys, "both are in the primary key")
	}
	if old.Options != "" && old.Options == new.Options {
		c.add(sameOptions, "same tag")
	}
	if old.Wire != "" && old.Wire == new.Wire && p.Old.Name != p.New.Name {
		c.add(sameWireName, "same name in JSON")
	}
	if p.Old.Name != p.New.Name && storageOf(p.Old) == storageOf(p.New) {
		c.add(sameStorage, "same "+storageOf(p.Old))
	}
	if p.Old.Optional != p.New.Optional && p.Old.Many == p.New.Many {
		c.add(otherOption, "only one of them is optional")
	}
	if p.Old.Default != p.New.Default {
		c.add(otherOption, "their defaults differ")
	}
}

func commentSignal(old, new likeness.Words) (points int, text string) {
	if share := likeness.Share(old, new); share >= 0.3 {
		return int(commentPoints * share), "similar comment"
	}
	return 0, ""
}

// transformed says why the new field's values look worked out from the old one's, or returns "".
func (q *inquiry) transformed(p pair) string {
	old, new := q.profile(p.Old), q.profile(p.New)
	from, to := lineage.FamilyOf(p.Old.Type), lineage.FamilyOf(p.New.Type)
	switch {
	case q.affinity(p) == convertible:
		return "the two types hold different kinds of value"
	case p.Old.Association != nil || p.New.Association != nil:
		return ""
	case old.tag.Allowed != "" && new.tag.Allowed != "" && !likeness.Within(strings.Fields(old.tag.Allowed), strings.Fields(new.tag.Allowed)):
		return "other values are allowed"
	case from != to && from.Numeric() && to == lineage.Integer && likeness.Unit(new.words) != likeness.Unit(old.words):
		return "a fraction becomes a whole number of another unit"
	}
	return likeness.Transformed(old.words, new.words)
}

// negated reports whether the new flag says the opposite of the old one.
func (q *inquiry) negated(p pair) bool {
	flag := func(f model.Field) bool {
		return lineage.FamilyOf(f.Type) == lineage.Boolean && !f.Many && columnOf(f) != ""
	}
	return flag(p.Old) && flag(p.New) && likeness.Opposed(q.profile(p.Old).words, q.profile(p.New).words)
}
