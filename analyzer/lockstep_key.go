package analyzer

import (
	"slices"

	"github.com/lockstep-go/lockstep/analyzer/internal/sqltype"
	"github.com/lockstep-go/lockstep/internal/model"
)

// giveKeys settles the primary key of each root of a hierarchy.
func (n *native) giveKeys(h *model.Hierarchy) {
	var keyed *model.Class
	for _, root := range h.Roots {
		if declareKey(root); keyed == nil && root.Key != nil {
			keyed = root
		}
	}
	for _, root := range h.Roots {
		if root.Key == nil && (n.Tags == Lockstep || len(h.Classes) > 1) {
			implyKey(root, keyed)
		}
	}
}

// declareKey takes the field ID, or else the column id, where none is tagged pk.
func declareKey(c *model.Class) {
	for _, is := range []func(*model.Property) bool{
		func(p *model.Property) bool { return p.Name == "ID" },
		func(p *model.Property) bool { return p.Column == "id" && p.Association == nil },
	} {
		if i := slices.IndexFunc(c.Properties, is); i >= 0 && c.Key == nil {
			c.Key = []model.PropertyName{c.Properties[i].Name}
		}
	}
	for _, name := range c.Key {
		p := c.Field(name).Property
		p.Optional = false
		if len(c.Key) > 1 || p.Association != nil || p.Many || p.Default != "" || p.Generation != "" {
			continue
		}
		if p.Type.SQL == unsigned64 && p.Type.Go.Name == "uint64" {
			p.Type.SQL = "bigint" // the widest that a sequence numbers
		}
		if sqltype.Integer(p.Type.SQL) {
			p.Generation = model.Identity
		}
	}
}

// implyKey gives c the key that another root declares or, if like is nil, a bigint.
func implyKey(c, like *model.Class) {
	key := []*model.Property{{Column: "id", Type: valueOf("bigint").Type, Generation: model.Identity}}
	key[0].Type.Declared = "int64"
	if like != nil {
		key = nil
		for _, name := range like.Key {
			p := *like.Field(name).Property
			if p.Was, p.Tag, p.Comment, p.Members = "", "", "", nil; p.Association != nil {
				p.Association = new(*p.Association)
			}
			key = append(key, &p)
		}
	}
	if len(key) == 1 {
		key[0].Name, key[0].Alias = "ID", ""
	}
	for _, p := range key {
		p.Implicit, p.Pos = true, c.Pos
		c.Key = append(c.Key, p.Name)
	}
	c.Properties = append(key, c.Properties...)
}
